import * as vscode from 'vscode';
import type { Condition } from '../../core/model/debug-requests';
import type { Explained } from '../explain/explained';
import { literally } from '../status';

/** The line before which a condition can be assumed in the source, if there is one. */
function placeOf(
  { location, input = '' }: Condition,
  { explanation }: Explained,
  document: vscode.TextDocument,
): number | undefined {
  if (location) return location.file === document.fileName ? location.line - 1 : undefined;
  const [variable] = /^\w+/.exec(input) ?? [];
  const chosen = explanation?.inputs.find(
    ({ name }) => input === name || input.startsWith(`${name}.`) || input.startsWith(`${name}[`),
  );
  // What a helper has made goes by a name that only the harness has.
  if (
    chosen?.file !== document.fileName ||
    !variable ||
    !new RegExp(`\\b${variable}\\b`).test(document.lineAt(chosen.line - 1).text)
  )
    return undefined;
  let last = chosen.line - 1;
  while (last + 1 < document.lineCount && !/[;{]\s*(\/[/*].*)?$/.test(document.lineAt(last).text)) last++;
  return last + 1;
}

/** Whether a statement can stand before a line, as it cannot between an `if` and a body without braces. */
function takesStatement(document: vscode.TextDocument, line: number): boolean {
  const codeOf = (at: number): string =>
    document
      .lineAt(at)
      .text.replace(/\/[/*].*/, '')
      .trim();
  let before = line - 1;
  while (before > 0 && !codeOf(before)) before--;
  return (
    line < document.lineCount && before >= 0 && /[;{}]$/.test(codeOf(before)) && !/^(\}\s*)?else\b/.test(codeOf(line))
  );
}

/** The quick fix that writes a condition of the session into the source. */
export function registerConditionFixes(explained: Explained): vscode.Disposable {
  const provideCodeActions = (document: vscode.TextDocument, { start }: vscode.Range): vscode.CodeAction[] =>
    (document.isDirty ? [] : explained.conditions).flatMap((condition) => {
      const line = placeOf(condition, explained, document);
      const isNear = line !== undefined && (start.line === line || (!condition.location && start.line === line - 1));
      if (!isNear || !takesStatement(document, line)) return [];
      const indent = /^\s*/.exec(document.lineAt(condition.location ? line : line - 1).text)?.[0] ?? '';
      const fix = new vscode.CodeAction(
        literally(`Assume ${condition.text} in the source`),
        vscode.CodeActionKind.QuickFix,
      );
      fix.edit = new vscode.WorkspaceEdit();
      fix.edit.insert(document.uri, new vscode.Position(line, 0), `${indent}__CPROVER_assume(${condition.text});\n`);
      return fix;
    });
  return vscode.languages.registerCodeActionsProvider(
    [{ language: 'c' }, { language: 'cpp' }],
    { provideCodeActions },
    { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] },
  );
}
