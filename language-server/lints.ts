import {
  type CodeAction,
  CodeActionKind,
  type Connection,
  type Diagnostic,
  DiagnosticSeverity,
} from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { grammarNamed } from '../core/source/parser';
import { lint } from '../core/verifiers/lints';
import { orNone, pathOf, vocabularyOf, type Workspace } from './workspace';

const source = 'Proofscope';
const pauseMs = 300;

/** Lints each open document whenever its typing pauses. */
export function followDocuments(connection: Connection, workspace: Workspace): void {
  const timers = new Map<string, NodeJS.Timeout>();
  const check = async (document: TextDocument): Promise<void> => {
    const { uri, version } = document;
    const diagnostics = await diagnosticsOf(document, workspace);
    if (workspace.documents.get(uri)?.version === version)
      await connection.sendDiagnostics({ uri, version, diagnostics });
  };
  workspace.documents.onDidChangeContent(({ document }) => {
    clearTimeout(timers.get(document.uri));
    timers.set(
      document.uri,
      setTimeout(() => void check(document), pauseMs),
    );
  });
  workspace.documents.onDidClose(({ document: { uri } }) => {
    clearTimeout(timers.get(uri));
    timers.delete(uri);
    void connection.sendDiagnostics({ uri, diagnostics: [] });
  });
}

async function diagnosticsOf(document: TextDocument, workspace: Workspace): Promise<Diagnostic[]> {
  const [text, vocabulary, grammar] = [
    document.getText(),
    await vocabularyOf(document),
    grammarNamed(document.languageId),
  ];
  // A file that has nothing of a verifier's is not this server's to judge.
  const isProofCode = /proofscope:|__CPROVER_|kani::|CProver\.|[hH]arness/.test(text);
  if (!vocabulary || !grammar || !isProofCode) return [];
  const offsetOf = (line: number): number => document.offsetAt({ line, character: 0 });
  const harnesses = (await workspace.functionsIn(pathOf(document.uri)).catch(orNone))
    .filter(({ isHarness }) => isHarness)
    .map(({ harness, lastLine }) => ({ start: offsetOf(harness.line - 1), end: offsetOf(lastLine) }));
  return (await lint(text, grammar, vocabulary, harnesses)).map(({ kind, start, end, message, replacement }) => ({
    range: { start: document.positionAt(start), end: document.positionAt(end) },
    severity: DiagnosticSeverity.Warning,
    code: kind,
    source,
    message,
    data: replacement,
  }));
}

export function fixesFor(uri: string, diagnostics: readonly Diagnostic[]): CodeAction[] {
  return diagnostics
    .filter((diagnostic) => diagnostic.source === source && typeof diagnostic.data === 'string')
    .map((diagnostic) => ({
      title: `Change to ${String(diagnostic.data)}`,
      kind: CodeActionKind.QuickFix,
      diagnostics: [diagnostic],
      isPreferred: true,
      edit: { changes: { [uri]: [{ range: diagnostic.range, newText: String(diagnostic.data) }] } },
    }));
}
