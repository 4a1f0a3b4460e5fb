import * as vscode from 'vscode';
import { registerActions } from './actions';
import { registerQuestions } from './ask/commands';
import { registerCommands } from './commands';
import { registerContexts } from './contexts';
import { registerDebugValues } from './debug-values';
import { Debugging } from './debugging';
import { registerDiagnostics } from './diagnostics';
import { Discovery } from './discovery';
import { registerExplanations } from './explain/commands';
import { Explained } from './explain/explained';
import { SentenceWidget } from './explain/sentence-widget';
import { SessionWatch } from './explain/session';
import { Summaries } from './explain/summaries';
import { registerGettingStarted } from './getting-started';
import { registerKmir } from './kmir';
import { LanguageServer } from './language-server';
import { withVerdict } from './lenses/harness';
import { registerLenses } from './lenses/provider';
import { Proofs } from './proofs';
import { Runner } from './runner';
import { watchInputs } from './staleness';
import { registerSuite } from './suite/commands';
import { registerTests } from './testing/controller';
import { ProofsView } from './tree/view';

let shutDown: (() => Promise<unknown>) | undefined;

/** Only registers things. The server, the search and the verifiers' code all load afterwards. */
export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Proofscope');
  const proofs = new Proofs();
  const server = new LanguageServer(context, log, (lens) => withVerdict(lens, proofs));
  const discovery = new Discovery(server, proofs);
  const runner = new Runner(proofs, log);
  const debugging = new Debugging(proofs, runner, server);
  const view = new ProofsView(proofs);
  const summaries = new Summaries(proofs);
  const widget = new SentenceWidget();
  const watch = new SessionWatch();
  const explained = new Explained(watch);
  context.subscriptions.push(
    log,
    proofs,
    discovery,
    runner,
    debugging,
    view,
    summaries,
    widget,
    watch,
    explained,
    registerActions(proofs),
    ...registerContexts(proofs, discovery, server),
    ...watchInputs(proofs),
    ...registerLenses(proofs, explained, widget),
    ...registerDiagnostics(proofs),
    ...registerTests(proofs, runner, debugging, discovery, summaries),
    ...registerSuite(context.extensionUri, proofs, runner, discovery),
    ...registerKmir(server, proofs, runner),
    ...registerGettingStarted(context, proofs, debugging),
    ...registerDebugValues(),
    ...registerQuestions(proofs, debugging, explained),
    ...registerExplanations(context.extensionUri, proofs, watch, explained, log),
    ...registerCommands({
      extension: context.extensionUri,
      proofs,
      runner,
      debugging,
      discovery,
      explained,
      server,
      view,
      log,
    }),
  );
  shutDown = () => Promise.all([runner.stopAll(), server.stop()]);
}

export function deactivate(): Promise<unknown> | undefined {
  return shutDown?.();
}
