// What a run's commands say about how its sources were compiled.
import { basename, dirname, extname, isAbsolute, relative, resolve, sep } from 'node:path';
import { flagsIn } from '../formats/compiler-flags';
import { wordsOf } from '../formats/shell';
import type { NativeUnit, Recipe } from '../model/native-test';
import type { Run } from '../model/run';
import { isFile } from '../source/locator';
import { readText } from '../source/text';

export const isPathFlag = (flag = ''): boolean => /^-(I|isystem|iquote|idirafter|include|imacros)$/.test(flag);

const isSource = (word: string): boolean => /^[^-].*\.[ci]$/.test(word);
/** CBMC's spellings of what a compiler has too. */
const translated = (word: string): string =>
  word
    .replace(/^--(c\d\d)$/, '-std=gnu$1')
    .replace('gnuc', 'gnu')
    .replace(/^--unsigned-char$/, '-funsigned-char');

/** The source that the starter kit has had crangler take `static` out of, to make a file. */
function crangled(file: string): string | undefined {
  return /"sources"\s*:\s*\[\s*"([^"]+)"\s*\]/.exec(readText(`${file}.json`) ?? '')?.[1];
}

export interface Whereabouts {
  /** The folder that the commands ran in, as they knew it. */
  directory: string;
  /** Where a path of theirs is on this machine. */
  locate(path: string): string;
  /** The folder of the test. */
  folder: string;
}

/** Follows the goto binaries from the commands that compile them through those that change them. */
export function buildOf({ commands = [], copies = {} }: Run, where: Whereabouts): Pick<Recipe, 'units' | 'redirected'> {
  const { directory } = where;
  const [units, binaries] = [new Map<string, NativeUnit>(), new Map<string, NativeUnit[]>()];
  const redirected: Record<string, string> = {};
  const near = (path: string): string => relative(where.folder, where.locate(path)).replaceAll(sep, '/') || '.';
  for (const command of commands) {
    const given = wordsOf(command) ?? [];
    const all =
      given.includes('-c') && /^(.*\/)?sh$/.test(given[given.indexOf('-c') - 1] ?? '')
        ? (wordsOf(given[given.indexOf('-c') + 1] ?? '') ?? [])
        : given;
    const start = all.findIndex((word) => /^(cbmc|goto-(cc|gcc|clang|instrument)|cp)(\.exe)?$/.test(basename(word)));
    const words = all.slice(start + 1);
    // The preprocessor is also run with flags that the proof was not built with.
    if (start < 0 || words.includes('-E') || words.includes('--preprocess')) continue;
    const valuesOf = (flag: string): string[] => words.filter((_, index) => words[index - 1] === flag);
    const sources =
      all[start] === 'cp'
        ? []
        : words.filter((word, index) => isSource(word) && !/^(-o|-D|--?include)$/.test(words[index - 1] ?? ''));
    const compiled = sources.map((word) => {
      const source = resolve(directory, word);
      const setting = {
        isMicrosofts: false,
        directory,
        source,
        pathFrom: (from: string, path: string) => resolve(from, path),
        exists: (file: string) => isFile(where.locate(file)),
      };
      const flags = flagsIn(words.map(translated), setting).flags.flatMap(({ flag, value }) => {
        const own = flag === '--include' ? '-include' : flag;
        return value === undefined
          ? own
          : isPathFlag(own)
            ? [own, isAbsolute(value) ? near(value) : value]
            : `${own}${value}`;
      });
      const rewritten = crangled(where.locate(source));
      const original = rewritten ? resolve(directory, rewritten) : copies[source];
      const unit: NativeUnit = original
        ? { file: near(original), flags: ['-iquote', near(dirname(source)), ...flags], isExposed: true }
        : { file: near(source), flags };
      units.set(source, unit);
      return unit;
    });
    const taken = [...compiled, ...words.flatMap((word) => binaries.get(word) ?? [])];
    binaries.set(valuesOf('-o')[0] ?? words.at(-1) ?? '', taken);
    for (const name of valuesOf('--remove-function-body')) for (const unit of taken) (unit.removed ??= []).push(name);
    for (const [from = '', to = ''] of valuesOf('--replace-calls').map((pair) => pair.split(':')))
      redirected[from] = to;
  }
  return { units: [...units.values()], redirected };
}

/** For results without commands: the sources among some files, with the folders of the others to find headers in. */
export function unitsAmong(texts: ReadonlyMap<string, string>, folder: string): NativeUnit[] {
  const near = (path: string): string => relative(folder, path).replaceAll(sep, '/') || '.';
  const included = [...texts.values()].flatMap((text) =>
    [...text.matchAll(/^\s*#\s*include\s*["<]([^">]+)/gm)].map(([, name = '']) => name),
  );
  const files = [...texts.keys()].filter((file) => !/\/usr\/(local\/)?(include|lib\d*)\//.test(file));
  const namesOf = (file: string): string[] =>
    included.filter((name) => file.replaceAll(sep, '/').endsWith(`/${name.replace(/^(\.+\/)+/, '')}`));
  const folders = new Set(
    files.flatMap((file) =>
      namesOf(file)
        .filter((name) => !name.startsWith('.'))
        .map((name) => file.slice(0, -name.length)),
    ),
  );
  const flags = [...folders].flatMap((one) => ['-I', near(one)]);
  return files
    .filter((file) => isSource(`a${extname(file)}`) && namesOf(file).length === 0)
    .map((file) => ({ file: near(file), flags }));
}
