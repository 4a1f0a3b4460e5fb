import { dirname } from 'node:path';

/** In GCC's spelling but for `--include`, and with absolute paths. */
export interface CompilerFlag {
  flag: string;
  value?: string;
}

export interface CompilerFlags {
  /** What decides a source's text and its types, in the order in which it applies. */
  flags: CompilerFlag[];
  /** The other words that bear on the program's meaning, as they were written. */
  others: string[];
}

interface Setting {
  isMicrosofts: boolean;
  directory: string;
  source: string;
  pathFrom: (folder: string, path: string) => string;
  exists: (file: string) => boolean;
}

/** Each spelling of a flag with a value, which may be joined to it. */
const gnu: [RegExp, string][] = [
  [/^(-o|-M[FTQJ]|-Xlinker|-Xassembler|-mllvm|-include-pch)$/, ''],
  [/^(-D|--define-macro=?)/, '-D'],
  [/^(-U|--undefine-macro=?)/, '-U'],
  [/^(-idirafter|--include-directory-after=?)/, '-idirafter'],
  [/^(-I|--include-directory=?)/, '-I'],
  [/^-(cxx-)?isystem/, '-isystem'],
  [/^-iquote/, '-iquote'],
  [/^--?imacros=?/, '-imacros'],
  [/^--?include=?/, '--include'],
];
const microsoft: [RegExp, string][] = [
  [/^[/-]D/, '-D'],
  [/^[/-]U/, '-U'],
  [/^[/-]I/, '-I'],
  [/^[/-](external:I|imsvc)/, '-isystem'],
  [/^[/-]FI/, '--include'],
];

/** Of each group, the last one counts. */
const switches = [/^-f(no-)?(un)?signed-char$/, /^-m(32|64)$/, /^-f(no-)?short-wchar$/, /^-std=/];
const synonyms: Record<string, string> = { '-fno-signed-char': '-funsigned-char', '-ansi': '-std=c89' };
const meaningful =
  /^(-f(short-(enums|double)|pack-struct|unsigned-bitfields|single-precision-constant|fast-math|finite-math-only|wrapv|openmp|freestanding|ms-extensions|exec-charset)|-Ofast|-m(16|x32|big-endian|ms-bitfields|long-double|abi=|arch=|cpu=|thumb)|-EB$|--?target|-arch$|-nostdinc|-undef$|--sysroot|-isysroot|-iwithprefix|--?specs|--config)/;
const meaningfulToMicrosoft = /^[/-](Zp\d*|fp:fast|std:.*|TP|u|X|arch:.*)$/;

/** What a compiler's command line says about the meaning of its source. */
export function flagsIn(given: readonly string[], setting: Setting): CompilerFlags {
  const { isMicrosofts, directory, pathFrom } = setting;
  const words = unwrapped(given, isMicrosofts);
  const others = words.slice(0, 3).filter((word) => /\w-\w+-(gcc|g\+\+|cc|clang)[^\\/]*$/.test(word));
  let flags: CompilerFlag[] = [];
  for (let next = words.shift(); next !== undefined; next = words.shift()) {
    const word = isMicrosofts && /^[/-]J$/.test(next) ? '-funsigned-char' : (synonyms[next] ?? next);
    const [spelling, flag] = [...(isMicrosofts ? microsoft : []), ...gnu].find(([one]) => one.test(word)) ?? [];
    const group = switches.find((one) => one.test(word));
    if (spelling) {
      const value = word.replace(spelling, '') || words.shift();
      if (!flag || !value) continue;
      if (flag === '-D' || flag === '-U') {
        const macro = isMicrosofts ? value.replace(/^(\w+)#/, '$1=') : value;
        flags = [...flags.filter((one) => macroOf(one) !== macroOf({ flag, value: macro })), { flag, value: macro }];
      } else flags.push({ flag, value: isForced(flag) ? value : pathFrom(directory, value) });
    } else if (group) flags = [...flags.filter((one) => !group.test(one.flag)), { flag: word }];
    else if (/^(--?target|-arch|--sysroot|-isysroot)$/.test(word)) others.push(`${word} ${words.shift()}`);
    else if (meaningful.test(word) || (isMicrosofts && meaningfulToMicrosoft.test(word))) others.push(word);
  }
  return { flags: withForcedFound(flags, setting), others };
}

export const macroOf = ({ flag, value = '' }: Partial<CompilerFlag>): string | undefined =>
  flag === '-D' || flag === '-U' ? value.split(/[=(]/)[0] : undefined;

const isForced = (flag: string): boolean => flag === '--include' || flag === '-imacros';

/** The driver puts what it only passes on after its own flags. */
function unwrapped(words: readonly string[], isMicrosofts: boolean): string[] {
  const [own, passed]: [string[], string[]] = [[], []];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (isMicrosofts && /^[/-]link$/.test(word)) break;
    if (word === '-Xclang' || word === '-Xpreprocessor') passed.push(rest.shift() ?? '');
    else if (word.startsWith('-Wp,')) passed.push(...word.split(',').slice(1));
    else if (/^([/-]clang:|-Xclang=)/.test(word)) passed.push(word.replace(/^.*?[:=]/, ''));
    else own.push(word.replace(/^--std=/, '-std='));
  }
  return [...own, ...passed];
}

/** A forced header is looked for in the compiler's folder, and then like any other. */
function withForcedFound(flags: CompilerFlag[], { directory, source, pathFrom, ...setting }: Setting): CompilerFlag[] {
  const folders = ['-iquote', '-I', '-isystem', '-idirafter'].flatMap((kind) =>
    flags.flatMap(({ flag, value = '' }) => (flag === kind ? value : [])),
  );
  const places = [...(setting.isMicrosofts ? [dirname(source)] : []), directory, ...folders];
  return flags.map(({ flag, value }) => ({
    flag,
    value:
      value && isForced(flag) ? (places.map((folder) => pathFrom(folder, value)).find(setting.exists) ?? value) : value,
  }));
}
