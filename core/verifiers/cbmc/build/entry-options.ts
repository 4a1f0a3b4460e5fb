import type { CompilerFlag } from '../../../formats/compiler-flags';
import { has, type Option } from '../options';
import type { Entry } from './database';

/** The compiler's flags that CBMC has an option for. */
const ofCbmc = new Map([
  ['-funsigned-char', '--unsigned-char'],
  ['-m32', '--32'],
  ['-std=gnu89', '--c89'],
  ['-std=gnu99', '--c99'],
  ['-std=gnu11', '--c11'],
]);
const machines = ['--16', '--32', '--64', '--LP32', '--ILP32', '--LP64', '--ILP64', '--LLP64', '--arch'];
const ofBoth = /^--(16|(big|little)-endian|winx64|i386-\w+|ppc-macos)$/;
const onlyOfCbmc = /^--(LP32|ILP64|LLP64|arch|os|win32|round-to-(zero|\w+-inf))$/;
const standards = ['--c89', '--c99', '--c11', '--c17', '--c23'];
/** With these, types or arithmetic are not what CBMC takes them for. */
const changesTypes =
  /^(-f(short-|pack-struct|unsigned-bit|single-prec|fast-math|finite-math)|-Ofast|-m(ms-bit|long-double)|[/-](Zp|fp:fast))/;
const changesMachine = /^(-m(16|x32)|(--?target|-arch)[ =](?!\w*64))/;

/** What an entry of the database comes to, for a harness with options of its own. Those win. */
export function optionsOf(
  { flags, others }: Entry,
  given: readonly Option[],
): { options: Option[]; ignored: string[]; doubtful: string[] } {
  const ignored = [...others];
  const applied = flags.flatMap((one): CompilerFlag[] => {
    const { flag, value = '' } = one;
    if (flag === '-m32') return has(given, ...machines) ? [] : [one];
    // Only the compiler's own macros are there to be undefined.
    if (flag === '-U') return /^(__|(linux|unix)$)/.test(value) ? [one] : [];
    if (!flag.startsWith('-std=')) return one.value || /^-f(unsigned-char|short-wchar)$/.test(flag) ? [one] : [];
    const standard = flag.replace(/=(c|gnu)/, '=gnu').replace(/90$/, '89');
    if (!ofCbmc.has(standard)) ignored.push(flag);
    return ofCbmc.has(standard) && !has(given, ...standards) ? [{ flag: standard }] : [];
  });
  // CBMC has no `-isystem`, which differs from a late `-I` only in its warnings.
  const systems = applied.filter(({ flag }) => flag === '-isystem');
  const plain = applied.filter(
    ({ flag, value }) => flag !== '-isystem' && !(flag === '-I' && systems.some((one) => one.value === value)),
  );
  const isDoubtful = (word: string): boolean =>
    changesTypes.test(word) ||
    (changesMachine.test(word) && !has(given, ...machines)) ||
    (/^-(mbig-endian|EB)$/.test(word) && !has(given, '--big-endian'));
  return {
    options: [...plain, ...systems.map(({ value }) => ({ flag: '-I', value }))],
    ignored: ignored.filter((word) => !isDoubtful(word)),
    doubtful: ignored.filter(isDoubtful),
  };
}

/** The same as options of CBMC's, unless only goto-cc can take one of them. CBMC 6 takes the value of `--include` for a source. */
export function forCbmc(options: readonly Option[]): Option[] | undefined {
  const own = options.map((one) => (ofCbmc.has(one.flag ?? '') ? { flag: ofCbmc.get(one.flag ?? '') } : one));
  return own.every(({ flag = '' }) => /^(-[ID]$|--(?!include))/.test(flag)) ? own : undefined;
}

/** The compiler's flags for those options of CBMC's that say what the types are. */
export function typeFlags(options: readonly Option[]): string[] {
  const own = [...ofCbmc].filter(([, option]) => has(options, option, option === '--32' ? '--ILP32' : option));
  return [...own.map(([flag]) => flag), ...options.flatMap(({ flag = '' }) => (ofBoth.test(flag) ? flag : []))];
}

/** Those that goto-cc has no flag for. A goto binary has its own machine, whatever CBMC is told later. */
export const lostInBuild = (options: readonly Option[]): string[] =>
  options.flatMap(({ flag = '' }) => (onlyOfCbmc.test(flag) ? flag : []));
