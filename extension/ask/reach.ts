import * as vscode from 'vscode';
import type { Answer } from '../../core/model/answer';
import { titleOf } from '../../core/model/harness';
import { type Location, placeName } from '../../core/model/location';
import { UserError } from '../../core/model/user-error';
import type { Debugging } from '../debugging';
import { pickAmong } from '../picking';
import { canBeAsked, isOutdated, lineOf, type Proof, type Proofs, shownResult } from '../proofs';
import { literally } from '../status';
import type { Notes } from './notes';
import { askSolver } from './solver';

export const reachCommand = 'proofscope.debugToLine';

interface Parts {
  proofs: Proofs;
  debugging: Pick<Debugging, 'debugAnswer'>;
  notes: Notes;
}

/** Opens an execution that gets to a line, or marks the assumptions that keep every execution from it. */
export async function debugToLine(
  { proofs, debugging, notes }: Parts,
  given: unknown,
  hasCondition = false,
): Promise<void> {
  const location = placeMeant(given);
  const condition = hasCondition
    ? await vscode.window.showInputBox({
        title: `Debug to ${placeName(location)}`,
        prompt: 'What is to hold before this line runs',
        placeHolder: 'length == 0',
      })
    : '';
  const proof = condition === undefined ? undefined : await proofFor(proofs, location.file);
  if (!proof?.source) return;
  const place = `${location.file}:${location.line}`;
  const words = ['ask', `--reach=${place}`, ...(condition?.trim() ? [`--given=${place}: ${condition}`] : [])];
  const answer = await askSolver<Answer>(`Looking for a way to ${placeName(location)}`, words, proof.source);
  if (!answer) return;
  mark(
    notes,
    proof,
    answer,
    `keeps every execution from ${placeName(location)}${condition?.trim() ? ` with ${condition.trim()}` : ''}`,
  );
  if (answer.results) await debugging.debugAnswer(proof, answer.results);
  else
    tell(
      answer,
      `No execution of ${titleOf(proof.harness)} gets to ${placeName(location)}${condition?.trim() ? ' then' : ''}.`,
    );
}

export async function findContradiction(notes: Notes, proof: Proof): Promise<void> {
  const answer =
    proof.source &&
    (await askSolver<Answer>('Looking for the assumptions that contradict each other', ['ask'], proof.source));
  if (!answer) return;
  mark(notes, proof, answer, 'leaves no execution');
  if (answer.answer === 'no' || answer.answer === 'yes')
    void vscode.window.showInformationMessage(
      'Some execution meets all assumptions. Use Debug to This Line on what is not reached.',
    );
  else tell(answer, `No execution of ${titleOf(proof.harness)} gets to its end.`);
}

function mark(notes: Notes, proof: Proof, { blockers = [] }: Answer, effect: string): void {
  const others = (own: Location): string =>
    blockers.flatMap((one) => (one === own ? [] : placeName(one))).join(' and ');
  notes.set(
    proof,
    'blockers',
    blockers.map((location) => ({
      location,
      code: 'blocker',
      message: `This assumption ${effect}${blockers.length > 1 ? `, together with ${others(location)}` : ''}.`,
    })),
  );
}

function tell({ answer, reason = '', blockers = [] }: Answer, refusal: string): void {
  if (answer === 'unknown') return void vscode.window.showWarningMessage(literally(`That is not known. ${reason}`));
  const why =
    blockers.length > 0 ? `What is assumed at ${blockers.map(placeName).join(' and ')} rules it out.` : reason;
  void vscode.window.showInformationMessage(literally(`${refusal} ${why}`));
}

/** A hover passes a place, and a menu the document. */
function placeMeant(given: unknown): Location {
  if (typeof given === 'object' && given && 'line' in given && 'file' in given) return given as Location;
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new UserError('No source is open. Put the cursor on a line of C first.');
  return { file: editor.document.fileName, line: editor.selection.active.line + 1 };
}

/** Those that are known to have read the file, or else its own, or else any. */
async function proofFor(proofs: Proofs, file: string): Promise<Proof | undefined> {
  const all = proofs.all.filter(canBeAsked);
  const readers = all.filter(({ source, result }) => source?.file === file || result?.inputs?.[file]);
  if (all.length === 0)
    throw new UserError('There is no harness of C or C++ to get there from. Write one with "New Proof".');
  return pickAmong(readers.length > 0 ? readers : all);
}

/** A link for a hover. */
export function reachLink(location: Location): vscode.MarkdownString {
  const link = `[Debug to This Line](command:${reachCommand}?${encodeURIComponent(JSON.stringify([location])).replace(/[()]/g, (sign) => (sign === '(' ? '%28' : '%29'))})`;
  return Object.assign(new vscode.MarkdownString(link), { isTrusted: { enabledCommands: [reachCommand] } });
}

/** Offers it on an assertion that no execution has reached. */
export function registerUnreachableHover(proofs: Proofs): vscode.Disposable {
  return vscode.languages.registerHoverProvider([{ language: 'c' }, { language: 'cpp' }], {
    provideHover({ fileName: file }, { line: index }) {
      const proof = proofs.all.find(
        (one) =>
          canBeAsked(one) &&
          !isOutdated(one) &&
          shownResult(one)?.properties.some(
            ({ status, kind, location }) =>
              status === 'unreachable' &&
              kind === 'assertion' &&
              location?.file === file &&
              lineOf(one, location) === index + 1,
          ),
      );
      const text =
        proof && new vscode.MarkdownString().appendText(`${titleOf(proof.harness)} does not reach this assertion.`);
      return text && new vscode.Hover([text, reachLink({ file, line: index + 1 })]);
    },
  });
}
