import * as vscode from 'vscode';
import { describeAssumption } from '../core/model/assumptions';
import { titleOf } from '../core/model/harness';
import { coverageCommand, debugCommand, runCommand } from '../core/model/language-requests';
import { canSearchBounds, foundBounds } from './bounds';
import {
  canBeAudited,
  canPlayBack,
  coverageOf,
  isOutdated,
  type Proof,
  type Proofs,
  shownResult,
  unprovedOf,
} from './proofs';
import { literally, statusOf } from './status';

export const actionsCommand = 'proofscope.showActions';

export interface Action {
  title: string;
  icon: string;
  command: string;
  detail?: string;
}

const debug = { title: 'Debug proof', icon: 'debug-alt', command: debugCommand };
const stop = { title: 'Stop', icon: 'debug-stop', command: 'proofscope.stop' };

/** What stands between a result and a verdict. */
function remedyFor(proof: Proof): Action | undefined {
  if (proof.active || isOutdated(proof)) return undefined;
  const [question] = proof.result?.questions ?? [];
  if (question) return { title: `Choose ${question.name}…`, icon: 'file', command: 'proofscope.answer' };
  return canSearchBounds(proof)
    ? { title: 'Search for bounds', icon: 'search', command: 'proofscope.searchBounds' }
    : undefined;
}

/** The one thing to do next. A proof that has passed has none. */
export function nextAction(proof: Proof): Action | undefined {
  const { active, result } = proof;
  if (active) return stop;
  if (!result || isOutdated(proof)) return debug;
  if (result.verdict === 'failed' && result.properties.some(({ hasTrace }) => hasTrace)) return debug;
  return remedyFor(proof) ?? (result.verdict === 'error' || result.verdict === 'cancelled' ? debug : undefined);
}

/** All that can be done with a proof as it is now, the most likely first. */
export function actionsOf(proof: Proof): Action[] {
  const { active } = proof;
  const [result, bounds] = [shownResult(proof), foundBounds(proof)];
  const callees = !active && !isOutdated(proof) && result?.callees;
  const all: (Action | false | undefined)[] = [
    nextAction(proof),
    remedyFor(proof),
    !active && { title: 'Run proof', icon: 'play', command: runCommand },
    (isOutdated(proof) || result?.properties.some(({ hasTrace }) => hasTrace)) && debug,
    bounds && {
      title: 'Keep the bounds found',
      detail: bounds.join(' '),
      icon: 'save',
      command: 'proofscope.keepBounds',
    },
    callees && {
      title: callees === 'bodies' ? "Assume the callees' contracts" : "Run the callees' bodies",
      detail: 'changes proofscope.json',
      icon: 'arrow-swap',
      command: 'proofscope.switchCallees',
    },
    canBeAudited(proof) && {
      title: 'Audit proof',
      detail: 'what it does not need, and does not check',
      icon: 'search',
      command: 'proofscope.audit',
    },
    { title: 'Run with coverage', icon: 'run-coverage', command: coverageCommand },
    coverageOf(proof) && { title: 'Show the coverage heatmap', icon: 'graph', command: 'proofscope.showCoverage' },
    canPlayBack(proof) && { title: 'Concrete playback', icon: 'beaker', command: 'proofscope.playBack' },
    result?.graph && { title: 'Show the proof graph', icon: 'type-hierarchy-sub', command: 'proofscope.showGraph' },
    result && { title: 'Show the property list', icon: 'checklist', command: 'proofscope.showProperties' },
    { title: 'Show in the Proofs view', icon: 'list-tree', command: 'proofscope.reveal' },
  ];
  return all
    .filter((one) => !!one)
    .filter((one, at, list) => list.findIndex(({ title }) => title === one.title) === at);
}

export async function offerActions(proof: Proof): Promise<unknown> {
  const items = actionsOf(proof).map(({ title, icon, detail = '', command }) => ({
    label: `$(${icon}) ${literally(title)}`,
    description: literally(detail),
    command,
  }));
  const doubts = [shownResult(proof)?.reason, ...unprovedOf(proof).map(describeAssumption)].filter(Boolean);
  const chosen = await vscode.window.showQuickPick(items, {
    title: literally(`${titleOf(proof.harness)}: ${statusOf(proof)?.label ?? 'Not run'}`),
    placeHolder: doubts.join(' ') || 'Pick an action',
  });
  return chosen && vscode.commands.executeCommand(chosen.command, { key: proof.key });
}

/** The same actions under the light bulb of a harness's first line. */
export function registerActions(proofs: Proofs): vscode.Disposable {
  const provideCodeActions = ({ fileName }: vscode.TextDocument, { start }: vscode.Range): vscode.CodeAction[] => {
    const here = proofs.all.filter(({ source }) => source?.file === fileName && source.line === start.line + 1);
    return here.flatMap((proof) =>
      actionsOf(proof).map(({ title, command }) => ({
        title: literally(here.length > 1 ? `${titleOf(proof.harness)}: ${title}` : title),
        command: { title, command, arguments: [{ key: proof.key }] },
      })),
    );
  };
  return vscode.languages.registerCodeActionsProvider({ scheme: 'file' }, { provideCodeActions });
}
