import * as vscode from 'vscode';
import { registerCommands } from './commands';
import { registerDebugValues } from './debug-values';
import { Debugging } from './debugging';
import { registerDiagnostics } from './diagnostics';
import { Discovery } from './discovery';
import { registerExplanations } from './explain/commands';
import { registerGettingStarted } from './getting-started';
import { registerKmir } from './kmir';
import { LanguageServer } from './language-server';
import { registerLenses, withVerdicts } from './lenses';
import { Proofs } from './proofs';
import { Runner } from './runner';
import { watchInputs } from './staleness';
import { registerSuite } from './suite/commands';
import { registerTests } from './test-explorer';
import { ProofsView } from './tree-view';

let shutDown: (() => Promise<unknown>) | undefined;

/** Only registers things. The server, the search and the verifiers' code all load afterwards. */
export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Proofscope');
  const proofs = new Proofs();
  const server = new LanguageServer(context, log, (lenses) => withVerdicts(lenses, proofs));
  const discovery = new Discovery(server, proofs);
  const runner = new Runner(proofs, log);
  const debugging = new Debugging(proofs, runner, server);
  const view = new ProofsView(proofs);
  context.subscriptions.push(
    log,
    proofs,
    discovery,
    runner,
    debugging,
    view,
    ...watchInputs(proofs),
    ...registerLenses(proofs),
    ...registerDiagnostics(proofs),
    ...registerTests(proofs, runner, debugging, discovery),
    ...registerSuite(context.extensionUri, proofs, runner, discovery),
    ...registerKmir(server, proofs, runner),
    ...registerGettingStarted(context, proofs, debugging),
    ...registerDebugValues(),
    ...registerExplanations(context.extensionUri, proofs, log),
    ...registerCommands({ extension: context.extensionUri, proofs, runner, debugging, discovery, server, view, log }),
  );
  shutDown = () => Promise.all([runner.stopAll(), server.stop()]);
}

export function deactivate(): Promise<unknown> | undefined {
  return shutDown?.();
}
