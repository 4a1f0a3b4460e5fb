import * as vscode from 'vscode';
import { ask } from '../debug-values';
import { highlightsCause } from '../settings';
import type { SessionWatch } from './session';

/** Marks the lines that the failure depends on, each with what it wrote. */
export function registerCauseMarks(watch: SessionWatch): vscode.Disposable[] {
  const colour = new vscode.ThemeColor('proofscope.causeForeground');
  const mark = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('proofscope.causeBackground'),
    borderColor: colour,
    borderStyle: 'solid',
    borderWidth: '0 0 0 2px',
    overviewRulerColor: colour,
    after: { color: colour, margin: '0 0 0 2em', fontStyle: 'italic' },
  });
  let lines: { file: string; line: number; text: string }[] = [];
  let turn = 0;
  const draw = (): void => {
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      const own = document.isDirty
        ? []
        : lines.filter(({ file, line }) => file === document.fileName && line >= 1 && line <= document.lineCount);
      editor.setDecorations(
        mark,
        own.map(({ line, text }) => ({
          range: document.lineAt(line - 1).range,
          renderOptions: { after: { contentText: text && `⇒ ${text}` } },
        })),
      );
    }
  };
  const refresh = async (isOver = false): Promise<void> => {
    const own = ++turn;
    const found = isOver || !highlightsCause() ? undefined : await ask('causeLines', {}).catch(() => undefined);
    if (own !== turn) return;
    lines = found?.lines ?? [];
    draw();
  };
  return [
    mark,
    watch.onDidChange((stop) => refresh(!stop)),
    vscode.window.onDidChangeVisibleTextEditors(draw),
    vscode.workspace.onDidChangeTextDocument(() => lines.length > 0 && draw()),
    vscode.workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration('proofscope.highlightCause') && refresh(),
    ),
  ];
}
