import * as vscode from 'vscode';
import { debugType, type ExtraRequests } from '../core/model/debug-requests';
import { activeFrameId } from './explain/session';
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

async function rangeAt(
  document: vscode.TextDocument,
  { line, character }: vscode.Position,
): Promise<vscode.Range | undefined> {
  const at = { frameId: activeFrameId(), path: document.fileName, line: line + 1, column: character + 1 };
  const { range } = (await ask('expressionAt', at)) ?? {};
  return range && new vscode.Range(line, range.start - 1, line, range.end - 1);
}

const hovers: vscode.EvaluatableExpressionProvider & vscode.HoverProvider = {
  async provideEvaluatableExpression(document, position) {
    const range = await rangeAt(document, position);
    return range && new vscode.EvaluatableExpression(range);
  },

  /** The debugger's own hover takes no links. This one shows in its place while Alt is held. */
  async provideHover(document, position) {
    const range = await rangeAt(document, position);
    const argument = encodeURIComponent(JSON.stringify([range && document.getText(range)])).replace(
      /[()]/g,
      (one) => `%${one.charCodeAt(0).toString(16)}`,
    );
    const links = new vscode.MarkdownString(
      `[Why this value?](command:proofscope.why?${argument}) · [History](command:proofscope.history?${argument})`,
    );
    links.isTrusted = { enabledCommands: ['proofscope.why', 'proofscope.history'] };
    return range && new vscode.Hover(links, range);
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
            vscode.languages.registerHoverProvider(sourceDocuments, hovers),
          )
        : undefined;
  };
  return [vscode.debug.onDidChangeActiveDebugSession(follow), new vscode.Disposable(() => follow(undefined))];
}
