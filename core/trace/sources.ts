import { dirname } from 'node:path';
import { getOrCreate } from '../model/collections';
import { isBuiltIn, type RecordedLocation } from '../model/location';
import { readWithIncludes } from '../source/c/includes';
import { type COutline, outlineC } from '../source/c/outline';
import { cReader, grammarOf } from '../source/c/parse';
import { recordedPath, type SourceLocator } from '../source/locator';
import { innermost, type Statement } from '../source/outline';
import type { TreeReader } from '../source/parser';
import { readText } from '../source/text';
import type { Execution } from './execution';

export interface SourceFile {
  /** The local path if the file was found, and otherwise the recorded one. */
  path: string;
  /** Only a `current` file is used to interpret the trace. */
  state: 'current' | 'changed' | 'missing' | 'built-in';
  outline?: COutline;
}

export interface SourceOptions {
  locator: SourceLocator;
  /** Local files that the run is known to have read, and those of them that have changed since. */
  inputs?: readonly string[];
  changed?: readonly string[];
}

/** The source files that a trace passes through, and the headers that they include. */
export class Sources {
  readonly #files = new Map<string, SourceFile>();
  readonly #byLocation = new WeakMap<RecordedLocation, SourceFile>();
  #headers = new Map<string, string>();
  readonly #headerOutlines = new Map<string, COutline>();
  #read: TreeReader | undefined;
  isCpp = false;
  /** Whether a `#pragma pack` may be in force in a file that does not hold it. */
  packsIncludes = false;

  static async load(execution: Execution, options: SourceOptions): Promise<Sources> {
    const sources = new Sources();
    const locations = execution.steps.sites.flatMap((site) => [
      site.location,
      site.kind === 'call' && site.callee.location,
    ]);
    for (const location of locations) if (location) await sources.#add(location, options);
    for (const file of sources.files) if (file.outline && contradicts(execution, file, sources)) file.state = 'changed';
    for (const file of sources.files) if (file.state !== 'current') file.outline = undefined;
    await sources.#findHeaders(options);
    return sources;
  }

  get files(): SourceFile[] {
    return [...new Set(this.#files.values())];
  }

  fileOf(location: RecordedLocation): SourceFile {
    const file = this.#byLocation.get(location);
    if (!file) throw new Error(`${location.file} is not a file of this trace.`);
    return file;
  }

  /** The statements on a line, or nothing where the source does not tell. */
  statementsAt(location: RecordedLocation | undefined): Statement[] | undefined {
    return location && statementsOn(this.fileOf(location), location.line);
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

  async #add(location: RecordedLocation, { locator, changed = [] }: SourceOptions): Promise<void> {
    const local = await locator.find(location);
    const path = local ?? recordedPath(location);
    let file = this.#files.get(path);
    if (!file) {
      const text = local && readText(local);
      const state = isBuiltIn(path) ? 'built-in' : !text ? 'missing' : changed.includes(path) ? 'changed' : 'current';
      this.isCpp ||= grammarOf(path) === 'cpp';
      if (text) this.#read = await cReader(this.isCpp ? 'cpp' : 'c');
      file = { path, state, outline: text && this.#read ? outlineC(this.#read, text) : undefined };
      this.#files.set(path, file);
    }
    this.#byLocation.set(location, file);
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
    this.#headers = new Map([...texts].filter(([path]) => !this.#files.has(path) && !changed.includes(path)));
  }
}

export function statementsOn({ outline }: SourceFile, line: number): Statement[] | undefined {
  if (!outline || outline.unclearLines.has(line) || !innermost(outline.functions, line)) return undefined;
  return outline.statements.get(line) ?? [];
}

/** Imported results carry no digests, but a declaration that has moved shows that the file was edited. */
function contradicts(execution: Execution, file: SourceFile, sources: Sources): boolean {
  const { outline } = file;
  return [...execution.variables.values()].some(({ storage, isParameter, baseName, identifier, location }) => {
    if (!outline || storage !== 'local' || isParameter || identifier.includes('$')) return false;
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
        ({ name, line }) =>
          name === baseName && Math.abs(line - location.line) < 4 && !declaredAt(execution, name, line),
      )
    );
  });
}

function declaredAt(execution: Execution, name: string, line: number): boolean {
  return [...execution.variables.values()].some(
    (variable) => variable.baseName === name && variable.location?.line === line,
  );
}
