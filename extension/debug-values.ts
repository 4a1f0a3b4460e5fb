import * as vscode from 'vscode';
import { debugType, type ExtraRequests } from '../core/model/debug-requests';
import { sourceDocuments } from './language-server';

/** Sends one of the adapter's own requests, if the active session is Proofscope's. */
export async function ask<Name extends keyof ExtraRequests>(
  name: Name,
  args: ExtraRequests[Name]['args'],
): Promise<ExtraRequests[Name]['body'] | undefined> {
  const session = vscode.debug.activeDebugSession;
  return session?.type === debugType
    ? ((await session.customRequest(name, args)) as ExtraRequests[Name]['body'])
    : undefined;
}

const inlineValues: vscode.InlineValuesProvider = {
  async provideInlineValues(document, _, { frameId }) {
    const { values = [] } = (await ask('inlineValues', { frameId, path: document.fileName })) ?? {};
    return values
      .filter(({ line }) => line <= document.lineCount)
      .map(({ line, text }) => new vscode.InlineValueText(document.lineAt(line - 1).range, text));
  },
};

const hovers: vscode.EvaluatableExpressionProvider = {
  async provideEvaluatableExpression(document, { line, character }) {
    const item = vscode.debug.activeStackItem;
    const frameId = item instanceof vscode.DebugStackFrame ? item.frameId : undefined;
    const { range } =
      (await ask('expressionAt', { frameId, path: document.fileName, line: line + 1, column: character + 1 })) ?? {};
    return range && new vscode.EvaluatableExpression(new vscode.Range(line, range.start - 1, line, range.end - 1));
  },
};

/** Values in the editor. A provider replaces the editor's default, so other debuggers must not find one. */
export function registerDebugValues(): vscode.Disposable[] {
  let providers: vscode.Disposable | undefined;
  const follow = (session: vscode.DebugSession | undefined): void => {
    providers?.dispose();
    providers =
      session?.type === debugType
        ? vscode.Disposable.from(
            vscode.languages.registerInlineValuesProvider(sourceDocuments, inlineValues),
            vscode.languages.registerEvaluatableExpressionProvider(sourceDocuments, hovers),
          )
        : undefined;
  };
  return [vscode.debug.onDidChangeActiveDebugSession(follow), new vscode.Disposable(() => follow(undefined))];
}
