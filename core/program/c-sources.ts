import { dirname } from 'node:path';
import { getOrCreate, groupBy } from '../model/collections';
import { isBuiltIn, type RecordedLocation } from '../model/location';
import { effectsOfC } from '../source/c/effects';
import { readWithIncludes } from '../source/c/includes';
import { type COutline, outlineC } from '../source/c/outline';
import { cReader, grammarOf } from '../source/c/parse';
import type { Effects } from '../source/effects';
import { recordedPath } from '../source/locator';
import { innermost } from '../source/outline';
import type { TreeReader } from '../source/parser';
import { readText } from '../source/text';
import type { Steps } from '../model/steps';
import { blocksOf } from './names';
import { type SourceFile, type SourceOptions, Sources } from './sources';

/** The C files that a trace passes through, and the headers that they include. */
export class CSources extends Sources<COutline> {
  #headers = new Map<string, string>();
  readonly #headerOutlines = new Map<string, COutline>();
  #read: TreeReader | undefined;
  #texts: Map<string, string> | undefined;
  #recordedNames: Map<string, RecordedLocation[]> | undefined;
  isCpp = false;
  /** Whether a `#pragma pack` may be in force in a file that does not hold it. */
  packsIncludes = false;

  /** @param isVouchedFor whether the trace comes with its program, whose run tells what has changed */
  static async load(steps: Steps, options: SourceOptions, isVouchedFor: boolean): Promise<CSources> {
    const sources = new CSources(steps, options, isVouchedFor && !!options.inputs?.length);
    await sources.readFiles(steps, options.changed);
    await sources.#findHeaders(options);
    return sources;
  }

  private constructor(
    private readonly steps: Steps,
    private readonly options: SourceOptions,
    private readonly isVouchedFor: boolean,
  ) {
    super();
  }

  outlineOf(text: string): COutline[] {
    return this.#read ? [outlineC(this.#read, text)] : [];
  }

  /** Whether a path in a preprocessor's output is that of one of the trace's files. */
  isSame(recorded: string, path: string): boolean {
    this.#recordedNames ??= groupBy(
      this.steps.sites.flatMap(({ location }) => location ?? []),
      (location) => this.fileOf(location).path,
    );
    return recorded === path || !!this.#recordedNames.get(path)?.some(({ file }) => file === recorded);
  }

  /** The outlines that may define `name`. A header is parsed only once it is asked about. */
  mentioning(name: string): COutline[] {
    const read = this.#read;
    const headers = [...this.#headers].filter(([, text]) => text.includes(name));
    return [
      ...this.files.flatMap(({ outline }) => outline ?? []),
      ...(read
        ? headers.map(([path, text]) => getOrCreate(this.#headerOutlines, path, () => outlineC(read, text)))
        : []),
    ];
  }

  /** The texts of the files that were found, and of their headers. */
  get byPath(): Map<string, string> {
    const own = this.files.flatMap(({ path, outline }): [string, string][] =>
      outline ? [[path, outline.lines.join('\n')]] : [],
    );
    return (this.#texts ??= new Map([...own, ...this.#headers]));
  }

  get texts(): string[] {
    return [...this.byPath.values()];
  }

  effectsOf(code: string): Effects | undefined {
    return this.#read && effectsOfC(this.#read, code);
  }

  protected async find(location: RecordedLocation): Promise<{ path: string; isFound: boolean }> {
    const local = await this.options.locator.find(location);
    return { path: local ?? recordedPath(location), isFound: local !== undefined };
  }

  protected async read(path: string, isFound: boolean): Promise<SourceFile<COutline>> {
    const text = isFound && readText(path);
    this.isCpp ||= grammarOf(path) === 'cpp';
    if (!text) return { path, state: isBuiltIn(path) ? 'built-in' : 'missing' };
    this.#read = await cReader(this.isCpp ? 'cpp' : 'c');
    return { path, state: 'current', outline: outlineC(this.#read, text) };
  }

  protected contradictsTrace(file: SourceFile<COutline>): boolean {
    return !this.isVouchedFor && (contradicts(this.steps, file, this) || misplacesSteps(this.steps, file, this));
  }

  async #findHeaders({ locator, inputs = [], changed = [] }: SourceOptions): Promise<void> {
    const current = this.files.filter(({ state }) => state === 'current').map(({ path }) => path);
    const folders = [...new Set(current.map((path) => dirname(path)))];
    const texts = readWithIncludes([...current, ...inputs.filter((path) => !path.endsWith('.json'))], folders);
    // Imported results do not tell the include path, but a header's name is often unique.
    for (const text of inputs.length > 0 ? [] : texts.values()) {
      for (const [, name = ''] of text.matchAll(/^\s*#\s*include\s*"(.+?)"/gm)) {
        const known = [...texts.keys()].some((path) =>
          path.replaceAll('\\', '/').endsWith(`/${name.replace(/^(\.+\/)+/, '')}`),
        );
        const found = !known && (await locator.findBySuffix(name));
        if (found) readWithIncludes([found], folders).forEach((more, path) => texts.set(path, more));
      }
    }
    this.packsIncludes = [...texts.values()].some((text) =>
      /pragma\W+pack\s*\((?:push\s*,\s*)?\d[^#]*#\s*include/i.test(text),
    );
    this.#headers = new Map(
      [...texts].filter(([path]) => !this.files.some((file) => file.path === path) && !changed.includes(path)),
    );
  }
}

function contradicts({ sites }: Steps, file: SourceFile, sources: Sources): boolean {
  const { outline } = file;
  const written = sites.flatMap((site) => (site.kind === 'assignment' ? site : []));
  const firsts = [...groupBy(written, ({ identifier }) => identifier).values()].flatMap(([first]) => first ?? []);
  const isDeclaredAt = (name: string, line: number): boolean =>
    firsts.some((one) => one.baseName === name && one.location?.line === line);
  return firsts.some(({ isParameter, baseName, identifier, location }) => {
    if (!outline || blocksOf(identifier).length === 0 || isParameter || identifier.includes('$')) return false;
    if (!location || sources.fileOf(location) !== file) return false;
    const here = outline.statements.get(location.line) ?? [];
    const lines = here.length > 0 ? outline.lines.slice((here[0]?.first ?? 1) - 1, here.at(-1)?.last) : [];
    const text = [outline.lines[location.line - 1], ...lines].join('\n');
    if (text.split(/[^\w$\x80-\uffff]+/).includes(baseName)) return false;
    // A macro can declare a variable that its line does not name.
    const mayBeMacro = /\b[A-Z][A-Z_\d]+\b|\w\s*\(/.test(text);
    return (
      !mayBeMacro ||
      outline.variables.some(
        ({ name, line }) => name === baseName && Math.abs(line - location.line) < 4 && !isDeclaredAt(name, line),
      )
    );
  });
}

/** Whether the trace has a write or a call on a line without code, or in another function. */
function misplacesSteps(steps: Steps, file: SourceFile<COutline>, sources: CSources): boolean {
  const { lines = [], functions = [] } = file.outline ?? {};
  if (sources.isCpp || lines.some((line) => /^\s*#\s*(line\s+)?\d/.test(line))) return false;
  return steps.sites.some(({ kind, hidden, location }) => {
    if (hidden || !location || (kind !== 'assignment' && kind !== 'call') || sources.fileOf(location) !== file)
      return false;
    const around = innermost(functions, location.line);
    const isElsewhere =
      around && around.name !== location.function && functions.some(({ name }) => name === location.function);
    return !!isElsewhere || /^\s*(\/\/.*)?$/.test(lines[location.line - 1] ?? '');
  });
}
