import * as vscode from 'vscode';
import { type SourceHarness } from '../core/model/harness';
import { coverageCommand, debugCommand, newProofCommand, runCommand } from '../core/model/language-requests';
import { UserError } from '../core/model/user-error';
import { actionsCommand, offerActions } from './actions';
import { keepBounds } from './bounds';
import { switchCallees } from './callees';
import { type Commands, registerAll, type Target } from './commanding';
import { CoverageMarks } from './coverage/marks';
import { ask } from './debug-values';
import type { Debugging } from './debugging';
import type { Discovery } from './discovery';
import type { Explained } from './explain/explained';
import type { LanguageServer } from './language-server';
import { Listings } from './listings';
import { newProof } from './new-proof';
import { chooseResults, openResults } from './open-results';
import { Panel } from './panels';
import { noHarness, pick } from './picking';
import { PlaybackPreview } from './playback';
import { isOutdated, type Proof, type Proofs, shownResult } from './proofs';
import type { Runner } from './runner';
import { literally } from './status';
import { openLocation } from './tree/row';
import type { ProofsView } from './tree/view';

interface Parts {
  extension: vscode.Uri;
  proofs: Proofs;
  runner: Runner;
  debugging: Debugging;
  discovery: Discovery;
  explained: Explained;
  server: LanguageServer;
  view: ProofsView;
  log: vscode.OutputChannel;
}

export function registerCommands({
  extension,
  proofs,
  runner,
  debugging,
  discovery,
  explained,
  server,
  view,
  log,
}: Parts): vscode.Disposable[] {
  const withProof = (act: (proof: Proof, property?: string) => unknown) => (target?: Target) => {
    const proof = target && proofs.get(target.key);
    return proof && act(proof, target.property);
  };

  const choose = async (given?: Target | SourceHarness): Promise<Proof | undefined> => {
    if (given && 'key' in given) return proofs.get(given.key);
    if (given && 'verifier' in given) return proofs.for(given);
    await discovery.settled;
    const atCursor = await server.functionAtCursor();
    const known = proofs.all.find(
      ({ source }) => source && source.file === atCursor?.file && source.name === atCursor.name,
    );
    return known ?? pick(proofs.all);
  };

  const playback = new PlaybackPreview(runner);
  const listings = new Listings(runner);
  const marks = new CoverageMarks(proofs);
  const [propertyList, heatmap, graph] = [
    new Panel('properties', extension, proofs),
    new Panel('coverage', extension, proofs),
    new Panel('graph', extension, proofs),
  ];
  const listed = async (): Promise<SourceHarness[]> => {
    await discovery.settled;
    return proofs.all.flatMap(({ source, isListed }) => (isListed && source) || []);
  };
  const open = async (given: unknown, kind: 'file' | 'folder'): Promise<void> => {
    const uri = given instanceof vscode.Uri ? given : await chooseResults(kind);
    const [first] = uri ? await openResults(uri, proofs) : [];
    if (first) await view.reveal(first);
    if (first?.result?.graph) graph.show(first);
  };
  const verifyAtCursor = async (): Promise<unknown> => {
    const harness = await server.functionAtCursor();
    if (!harness) throw new UserError('The cursor is not in a function that can be verified. Move it into one.');
    const running = runner.run([harness]);
    await view.reveal(proofs.for(harness));
    return (await running)[0];
  };
  const threadId = (): number | undefined => vscode.debug.activeStackItem?.threadId;

  const commands: Commands = {
    [runCommand]: async (given?: Target | SourceHarness) => {
      const source = (await choose(given))?.source;
      return source && (await runner.run([source]))[0];
    },
    [debugCommand]: async (given?: Target | SourceHarness) => {
      const proof = await choose(given);
      return proof?.source ? debugging.debugFirstFailure([proof.source]) : proof && debugging.debug(proof);
    },
    [actionsCommand]: async (given?: Target | { among: string[] }) => {
      const among = given && 'among' in given ? given.among.flatMap((key) => proofs.get(key) ?? []) : undefined;
      const proof = await (among ? pick(among) : choose(given as Target | undefined));
      return proof && offerActions(proof);
    },
    'proofscope.verifyFunction': verifyAtCursor,
    'proofscope.verifyMethod': verifyAtCursor,
    'proofscope.runAll': async () => {
      const all = await listed();
      if (all.length === 0) throw new UserError(noHarness);
      return runner.run(all);
    },
    [coverageCommand]: async (given?: Target | SourceHarness) => {
      const source = (await choose(given))?.source;
      marks.setShown(true);
      return source && (await runner.run([source], { coverage: true }))[0];
    },
    'proofscope.coverAll': async () => {
      marks.setShown(true);
      heatmap.show();
      return runner.run(await listed(), { coverage: true });
    },
    'proofscope.toggleCoverage': () => marks.setShown(),
    'proofscope.showCoverage': (given?: Target) => heatmap.show(given && proofs.get(given.key)),
    'proofscope.showProperties': (given?: Target) => propertyList.show(given && proofs.get(given.key)),
    'proofscope.showGraph': (given?: Target) =>
      graph.show(proofs.get(given?.key ?? explained.proofKey ?? ''), given?.property),
    'proofscope.searchBounds': withProof(({ source }) => source && runner.run([source], { searchBounds: true })),
    'proofscope.switchCallees': withProof((proof) => switchCallees(proof, runner)),
    'proofscope.keepBounds': withProof(keepBounds),
    'proofscope.debugProperty': withProof(async (proof, property) => {
      // The old trace would be shown against lines that it does not belong to.
      if (proof.source && isOutdated(proof)) await debugging.debugFirstFailure([proof.source]);
      else await debugging.debug(proof, property);
    }),
    'proofscope.goToSource': withProof((proof, id) => {
      const location = shownResult(proof)?.properties.find((property) => property.id === id)?.location;
      const open = location && openLocation(proof, location);
      return open && vscode.commands.executeCommand(open.command, ...(open.arguments as unknown[]));
    }),
    'proofscope.stop': withProof(({ active }) => active?.cancel()),
    'proofscope.stopAll': () => runner.stopAll(),
    'proofscope.clear': withProof((proof) =>
      proof.isListed
        ? proofs.update(proof, { result: undefined, changed: new Set(), clearedAt: Date.now() })
        : proofs.remove(proof),
    ),
    'proofscope.reveal': withProof((proof) => view.reveal(proof)),
    'proofscope.expandMacros': () => expandMacros(runner, proofs, log),
    'proofscope.playBack': async (given?: Target) => {
      const source = (await choose(given))?.source;
      if (source) await playback.offer(source);
    },
    'proofscope.showGoto': async (given?: Target) => listings.show((await choose(given))?.source, 'goto'),
    'proofscope.showLoops': async (given?: Target) => listings.show((await choose(given))?.source, 'loops'),
    'proofscope.refresh': () => discovery.refresh(),
    'proofscope.showNeedsAttention': () => view.setFiltered(true),
    'proofscope.showAll': () => view.setFiltered(false),
    'proofscope.showLog': () => log.show(),
    'proofscope.openResults': (given?: unknown) => open(given, 'file'),
    'proofscope.openResultsFolder': (given?: unknown) => open(given, 'folder'),
    [newProofCommand]: newProof,
    'proofscope.answer': withProof(({ source, result }) => source && result && runner.ask(source, result)),
    'proofscope.stepBackIn': () => ask('stepBackIn', { threadId: threadId() }),
    'proofscope.stepBackOut': () => ask('stepBackOut', { threadId: threadId() }),
  };

  return [playback, listings, marks, propertyList, heatmap, graph, ...registerAll(commands)];
}

async function expandMacros(runner: Runner, proofs: Proofs, log: vscode.OutputChannel): Promise<void> {
  const { findMadeByMacros } = await import('./deferred');
  const [made, failures]: [SourceHarness[], string[]] = [[], []];
  for (const { uri } of vscode.workspace.workspaceFolders ?? []) {
    const found = await runner.errand('Finding the harnesses that macros make', uri.fsPath, (errand) =>
      findMadeByMacros([uri.fsPath], errand),
    );
    if (!found) return;
    made.push(...found.harnesses);
    failures.push(...found.failures);
  }
  proofs.setMadeByMacros(made);
  const count = `Macros make ${made.length || 'no'} ${made.length === 1 ? 'harness' : 'harnesses'} here.`;
  for (const failure of failures) log.appendLine(failure);
  if (failures.length === 0) return void vscode.window.showInformationMessage(count);
  const more = failures.length > 1 ? ` The log has ${failures.length - 1} more.` : '';
  void vscode.window.showWarningMessage(literally(`${count} ${failures[0]}${more}`));
}
