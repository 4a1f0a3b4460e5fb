import { execFile } from 'node:child_process';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { toolNames, variableFor } from '../core/model/tools';
import { commandLine } from '../core/run/launcher';
import { runOptions } from './settings';

export interface CliResult {
  stdout: string;
  stderr: string;
}

/** One of the failures in some results. */
export interface FailureRef {
  results: string;
  harness?: string;
  property?: string;
  cwd: string;
  sourceMap?: Record<string, string>;
}

/** Runs a verb of the extension's own CLI on a failure, so that the extension host need not read its trace. */
export function runCli(
  words: string[],
  { results, harness, property, cwd, sourceMap = {} }: FailureRef,
  signal?: AbortSignal,
): Promise<CliResult> {
  const flags = [
    ...Object.entries({ harness, property }).flatMap(([name, value]) => (value ? `--${name}=${value}` : [])),
    ...Object.entries(sourceMap).map(([from, to]) => `--source-map=${from}=${to}`),
  ];
  return runVerb([...words, ...flags], results, cwd, signal);
}

/** With the verifiers and the launcher of the editor's settings. */
export function runVerb(words: string[], path: string, cwd: string, signal?: AbortSignal): Promise<CliResult> {
  const { tools = {}, launcher: [program, ...rest] = [] } = runOptions(vscode.Uri.file(path));
  const env = {
    ...process.env,
    ...Object.fromEntries(toolNames.flatMap((name) => (tools[name] ? [[variableFor(name), tools[name]]] : []))),
    ...(program && { PROOFSCOPE_LAUNCHER: commandLine({ program, args: rest }) }),
    ELECTRON_RUN_AS_NODE: '1',
    NO_COLOR: '1',
  };
  const args = [join(__dirname, 'cli.js'), ...words, '--', path];
  return new Promise((resolve) => {
    execFile(process.execPath, args, { cwd, env, signal, maxBuffer: 64 * 2 ** 20 }, (_, stdout, stderr) =>
      resolve({ stdout, stderr }),
    );
  });
}

export function signalOf(token: { onCancellationRequested(listener: () => void): unknown }): AbortSignal {
  const abort = new AbortController();
  token.onCancellationRequested(() => abort.abort());
  return abort.signal;
}
