import { ExpressionError } from '../../../model/expression';
import type { Location } from '../../../model/location';
import { expandMacros } from './expand';
import { doubtful, roughUnits } from './rough-units';

export interface Preprocessor {
  /**
   * Expands as the preprocessor does, with the macros in force at that line. Text that is no C token passes through.
   * Throws an `ExpressionError` where a name's meaning is not certain or the expansion is huge.
   */
  expand(text: string, at?: Location): string;
  /** The preprocessed code, without directives, of the one unit that a line is compiled in, if that is known. */
  unitAt(at: Location): string | undefined;
}

/** A position is an index into `lines`. */
interface Unit {
  lines: string[];
  /** Each name's directives in order. That of an `#undef` has no definition. */
  macros: Map<string, { position: number; definition?: string }[]>;
  /** By file, the positions between two line markers, and the line of the first. */
  stretches: Map<string, { line: number; start: number; end: number }[]>;
}

/**
 * @param texts the output of `gcc -E -dD`, one for each translation unit
 * @param isSame whether a line marker's file is a local one
 */
export function fromPreprocessed(
  texts: readonly string[],
  isSame: (recorded: string, path: string) => boolean,
): Preprocessor {
  return fromUnits(() => texts, isSame);
}

/** For results that come with no program: the texts of the sources and their headers, by path. */
export function fromSources(texts: ReadonlyMap<string, string>): Preprocessor {
  const read = (): string[] => roughUnits(texts);
  return { ...fromUnits(read, (recorded, path) => recorded === path), unitAt: () => undefined };
}

function fromUnits(read: () => readonly string[], isSame: (recorded: string, path: string) => boolean): Preprocessor {
  let indexed: Unit[] | undefined;
  const units = (): Unit[] => (indexed ??= read().map(indexUnit));
  const placesOf = (at: Location): { unit: Unit; position: number }[] => {
    const places = units().flatMap((unit) => {
      const before = [...unit.stretches]
        .flatMap(([file, stretches]) => (isSame(file, at.file) ? stretches : []))
        .filter(({ line }) => line <= at.line);
      const nearest = before.reduce((most, { line }) => Math.max(most, line), 0);
      return before.flatMap(({ line, start, end }) => {
        const position = Math.min(start + at.line - line, end);
        const hasCode = position < end && !!unit.lines[position]?.trim();
        return hasCode || line === nearest ? { unit, position, hasCode } : [];
      });
    });
    // A unit may have skipped the line, under a condition.
    return places.some(({ hasCode }) => hasCode) ? places.filter(({ hasCode }) => hasCode) : places;
  };
  return {
    expand(text, at) {
      const known = at ? placesOf(at) : [];
      const places = known.length ? known : units().map((unit) => ({ unit, position: Infinity }));
      return expandMacros(text, (name) => {
        const meanings = places
          .filter(({ unit }) => at ?? unit.macros.has(name))
          .map(({ unit, position }) => unit.macros.get(name)?.findLast((one) => one.position < position)?.definition);
        if (meanings.some((one) => one === doubtful || one !== meanings[0]))
          throw new ExpressionError(
            `The macro ${name} may have more than one meaning here. Write what it stands for in its place.`,
          );
        return meanings[0];
      });
    },
    unitAt(at) {
      const [unit, other] = new Set(placesOf(at).map(({ unit }) => unit));
      return other ? undefined : unit?.lines.filter((line) => !/^\s*(#|$)/.test(line)).join('\n');
    },
  };
}

function indexUnit(text: string): Unit {
  const unit: Unit = { lines: text.split(/\r?\n/), macros: new Map(), stretches: new Map() };
  const add = <T>(map: Map<string, T[]>, key: string, item: T): unknown =>
    map.get(key)?.push(item) ?? map.set(key, [item]);
  let stretch = { line: 0, start: 0, end: 0 };
  unit.lines.forEach((content, position) => {
    if (!content.startsWith('#')) return;
    const [, line, file] = /^#(?:line)? (\d+) "(.*)"/.exec(content) ?? [];
    const [, verb, name, rest = ''] = /^#(define|undef) ([^\s(]+)(.*)/.exec(content) ?? [];
    if (name) add(unit.macros, name, { position, definition: verb === 'define' ? rest.trimEnd() : undefined });
    if (file === undefined) return;
    stretch.end = position;
    stretch = { line: Number(line), start: position + 1, end: unit.lines.length };
    add(unit.stretches, file.replace(/\\(.)/g, '$1'), stretch);
  });
  return unit;
}
