import { realpathSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { SourceFile } from '../core/program/sources';
import type { Trace } from '../core/languages/inspector';

/** The editor at the other end: how it counts, how it names files, and how to tell it things. */
export class Client {
  options: Partial<Dap.InitializeRequestArguments> = {};

  constructor(readonly send: (event: string, body?: object) => void) {}

  toLine(line: number): number {
    return this.options.linesStartAt1 === false ? line - 1 : line;
  }

  fromLine(line: number): number {
    return this.options.linesStartAt1 === false ? line + 1 : line;
  }

  /** The number that it gives the first column. */
  get firstColumn(): number {
    return this.options.columnsStartAt1 === false ? 0 : 1;
  }

  toSource({ path, state }: SourceFile): Dap.Source | undefined {
    if (state === 'built-in') return undefined;
    const source = { name: basename(path), path: this.options.pathFormat === 'uri' ? pathToFileURL(path).href : path };
    if (state === 'missing') return { ...source, origin: 'not found on this machine', presentationHint: 'deemphasize' };
    return state === 'changed' ? { ...source, origin: 'changed since it was verified' } : source;
  }

  /** The file of the trace that the editor means, through links and whatever the case of a drive letter. */
  fileAt(trace: Trace, path: string | undefined): SourceFile | undefined {
    const wanted = path && canonical(path);
    return trace.sources.files.find((file) => file.state !== 'built-in' && canonical(file.path) === wanted);
  }

  log(text: string, category = 'console', extra: Partial<Dap.OutputEvent['body']> = {}): void {
    this.send('output', { category, output: `${text}\n`, ...extra });
  }
}

export function canonical(given: string): string {
  const path = given.startsWith('file:') ? fileURLToPath(given) : given;
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}
