import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { TextDocuments } from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import type { Vocabulary } from '../core/model/authoring';
import { getOrCreate } from '../core/model/collections';
import type { SourceHarness } from '../core/model/harness';
import type { LanguageRequests } from '../core/model/language-requests';
import { UserError } from '../core/model/user-error';
import { findFunctions, findHarnesses, type FoundFunction } from '../core/run/discovery';
import { Projects } from '../core/run/projects';
import { pickHarness } from '../core/run/selection';
import { isInside } from '../core/source/paths';
import { readText } from '../core/source/text';
import { verifierFor, verifiers } from '../core/verifiers/registry';

type Picking = LanguageRequests['proofscope/pickHarness'];

export const pathOf = (uri: string): string => URI.parse(uri).fsPath;

/** A broken configuration is reported once, by the search for harnesses, and not at every keystroke. */
export function orNone(error: unknown): never[] {
  if (error instanceof UserError) return [];
  throw error;
}

/** By language, as a header has contracts too. */
export async function vocabularyOf({ languageId }: TextDocument): Promise<Vocabulary | undefined> {
  return verifiers.find((one) => one.languages.includes(languageId) && !one.isOnRequest)?.vocabulary?.();
}

/** The editor's folders and open documents, and the functions in them. */
export class Workspace {
  readonly documents = new TextDocuments(TextDocument);
  readonly #projects = new Map<string, Projects>();
  readonly #parsed = new Map<string, { text: string; functions: Promise<FoundFunction[]> }>();
  #folders: string[] = [];

  constructor() {
    this.documents.onDidClose(({ document }) => this.#parsed.delete(pathOf(document.uri)));
  }

  setFolders(uris: string[]): void {
    this.#folders = uris.map(pathOf).sort((a, b) => b.length - a.length);
    this.forgetConfiguration();
  }

  forgetConfiguration(): void {
    this.#projects.clear();
    this.#parsed.clear();
  }

  /** Lenses and actions are asked for at each pause in typing, mostly about the same text. */
  functionsIn(file: string): Promise<FoundFunction[]> {
    const text = this.#textOf(file);
    if (this.#parsed.get(file)?.text !== text) {
      this.#parsed.set(file, { text, functions: findFunctions(file, text, this.#projectsOf(file)) });
    }
    return this.#parsed.get(file)?.functions ?? Promise.resolve([]);
  }

  /** The functions of a file that have a contract to verify and are no harnesses. Its headers are read anew each time. */
  async contractsIn(file: string): Promise<FoundFunction[]> {
    const [functions, project] = [await this.functionsIn(file), await this.#projectsOf(file).of(file)];
    const others = project.excluded ? [] : functions.filter(({ isHarness }) => !isHarness);
    const names =
      others.length > 0 ? verifierFor(file)?.findContracted?.(file, this.#textOf(file), project) : undefined;
    return others.filter(({ harness }) => names?.has(harness.name));
  }

  async functionAt(file: string, line: number, verifier?: string): Promise<FoundFunction | undefined> {
    const functions = verifier
      ? findFunctions(file, this.#textOf(file), this.#projectsOf(file), verifier)
      : this.functionsIn(file);
    return (await functions).find(({ harness, lastLine }) => harness.line <= line && line <= lastLine);
  }

  async harnessesBelow(paths: string[]): Promise<LanguageRequests['proofscope/harnesses']['result']> {
    const errors = new Set<string>();
    const found: SourceHarness[][] = [];
    for (const path of paths.filter((candidate) => existsSync(candidate))) {
      try {
        found.push(await findHarnesses([path], this.#projectsOf(path), (file) => this.#openText(file)));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        errors.add(error.message);
      }
    }
    return { harnesses: found.flat(), errors: [...errors] };
  }

  async pick({ file, name, line }: Picking['params']): Promise<Picking['result']> {
    try {
      const atLine = line === undefined ? undefined : await this.functionAt(file, line);
      const isMeant = atLine && (atLine.isHarness || (await this.contractsIn(file)).includes(atLine));
      return { harness: isMeant ? atLine.harness : await pickHarness(file, name, this.#projectsOf(file)) };
    } catch (error) {
      if (error instanceof UserError) return { error: error.message };
      throw error;
    }
  }

  /** The folder that the user works in, for a path. */
  baseOf(path: string): string {
    return this.#folders.find((folder) => isInside(folder, path)) ?? dirname(path);
  }

  #textOf(file: string): string {
    return this.#openText(file) ?? readText(file) ?? '';
  }

  #openText(file: string): string | undefined {
    return this.documents.get(URI.file(file).toString())?.getText();
  }

  #projectsOf(path: string): Projects {
    const base = this.baseOf(path);
    return getOrCreate(this.#projects, base, () => new Projects(base));
  }
}
