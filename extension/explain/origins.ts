import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { ExtraRequests } from '../../core/model/debug-requests';
import type { CauseStep } from '../../core/model/explanation';
import { messageOf, UserError } from '../../core/model/user-error';
import { ask } from '../debug-values';
import { literally } from '../status';
import { activeFrameId } from './session';

type Subject = ExtraRequests['why']['args'];

/** What the menu of the Variables view passes. A hover passes an expression, and the editor's menu nothing of use. */
type Given =
  | { container?: { variablesReference?: number }; variable?: { name: string; evaluateName?: string } }
  | string
  | undefined;

async function subjectOf(given: Given): Promise<Subject> {
  const frameId = activeFrameId();
  if (typeof given === 'string') return { expression: given, frameId };
  if (given?.variable) {
    const { name, evaluateName } = given.variable;
    return { expression: evaluateName ?? name, frameId, name, variablesReference: given.container?.variablesReference };
  }
  const { document, selection } = vscode.window.activeTextEditor ?? {};
  if (document && selection && !selection.isEmpty) return { expression: document.getText(selection), frameId };
  const { line = 0, character = 0 } = selection?.active ?? {};
  const { range } =
    (document &&
      (await ask('expressionAt', { frameId, path: document.fileName, line: line + 1, column: character + 1 }))) ||
    {};
  if (!document || !range) throw new UserError('The cursor is not on a variable of the current call. Move it to one.');
  return { expression: document.lineAt(line).text.slice(range.start - 1, range.end - 1), frameId };
}

const refuse = (error: unknown): never => {
  throw new UserError(messageOf(error));
};

const placeOf = ({ file, line }: CauseStep): string => `${basename(file)}:${line}`;

/** Goes to the write that produced a value, and says in the console how it came from there. */
export async function why(given: Given): Promise<void> {
  const subject = await subjectOf(given);
  const { chain = [] } = (await ask('why', subject).catch(refuse)) ?? {};
  const origin = chain.at(-1);
  vscode.debug.activeDebugConsole.appendLine(chain.map((step) => `${placeOf(step)}  ${step.text}`).join('\n← '));
  if (origin)
    vscode.window.setStatusBarMessage(literally(`${subject.expression} comes from this line: ${origin.text}`), 15_000);
}

export async function history(given: Given): Promise<void> {
  const subject = await subjectOf(given);
  const { changes = [] } = (await ask('history', subject).catch(refuse)) ?? {};
  if (changes.length === 0) throw new UserError(`The trace never writes ${subject.expression}.`);
  const items = changes.map((change) => ({
    label: literally(change.text),
    description: literally(placeOf(change)),
    stop: change.stop,
  }));
  const title = literally(`History of ${subject.expression}`);
  const chosen = await vscode.window.showQuickPick(items, {
    title,
    placeHolder: 'Pick a change to go to it',
    matchOnDescription: true,
  });
  if (chosen) await ask('goToStop', { stop: chosen.stop });
}
