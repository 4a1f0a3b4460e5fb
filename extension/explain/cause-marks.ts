import * as vscode from 'vscode';
import { highlightsCause } from '../settings';
import type { Explained } from './explained';

/** Marks the lines of the cause. They get no text, so that the debugger's are the only values in the source. */
export function registerCauseMarks(explained: Explained): vscode.Disposable[] {
  const colour = new vscode.ThemeColor('proofscope.causeForeground');
  const mark = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('proofscope.causeBackground'),
    borderColor: colour,
    borderStyle: 'solid',
    borderWidth: '0 0 0 2px',
    overviewRulerColor: colour,
  });
  const draw = (): void => {
    const entries = highlightsCause() ? (explained.explanation?.cause ?? []) : [];
    for (const editor of vscode.window.visibleTextEditors) {
      const { fileName, isDirty, lineCount } = editor.document;
      const own = isDirty
        ? []
        : entries.filter(({ file, line }) => file === fileName && line >= 1 && line <= lineCount);
      editor.setDecorations(
        mark,
        [...new Set(own.map(({ line }) => line))].map((line) => editor.document.lineAt(line - 1).range),
      );
    }
  };
  return [
    mark,
    explained.onDidChange(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
    vscode.workspace.onDidChangeTextDocument(() => explained.explanation && draw()),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration('proofscope.highlightCause') && draw(),
    ),
  ];
}
