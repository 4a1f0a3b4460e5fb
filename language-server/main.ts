import {
  type CodeAction,
  type CodeLens,
  createConnection,
  Range,
  type TextDocumentPositionParams,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { debugCommand, type LanguageRequests, newProofCommand, runCommand } from '../core/model/language-requests';
import { verifierFor } from '../core/verifiers/registry';
import { Cursor } from './authoring';
import { linksIn } from './links';
import { fixesFor, followDocuments } from './lints';
import { orNone, pathOf, vocabularyOf, Workspace } from './workspace';

const connection = createConnection();
const workspace = new Workspace();
let followsFolders = false;
let refreshesLenses = false;

function onRequest<Name extends keyof LanguageRequests>(
  name: Name,
  handler: (params: LanguageRequests[Name]['params']) => Promise<LanguageRequests[Name]['result']>,
): void {
  connection.onRequest(name, handler);
}

async function cursorAt({ textDocument, position }: TextDocumentPositionParams): Promise<Cursor | undefined> {
  const document = workspace.documents.get(textDocument.uri);
  const vocabulary = document && (await vocabularyOf(document));
  return document && vocabulary && new Cursor(document, position, vocabulary);
}

connection.onInitialize(({ workspaceFolders, capabilities }) => {
  workspace.setFolders((workspaceFolders ?? []).map(({ uri }) => uri));
  followsFolders = capabilities.workspace?.workspaceFolders ?? false;
  refreshesLenses = capabilities.workspace?.codeLens?.refreshSupport ?? false;
  return {
    capabilities: {
      textDocumentSync: TextDocumentSyncKind.Incremental,
      codeLensProvider: {},
      codeActionProvider: true,
      hoverProvider: true,
      completionProvider: { triggerCharacters: ['-', ':', '.'] },
      signatureHelpProvider: { triggerCharacters: ['(', ','] },
      documentLinkProvider: {},
      workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
    },
  };
});

connection.onInitialized(() => {
  if (!followsFolders) return;
  connection.workspace.onDidChangeWorkspaceFolders(() => {
    void connection.workspace
      .getWorkspaceFolders()
      .then((folders) => workspace.setFolders((folders ?? []).map(({ uri }) => uri)));
  });
});

// The only files watched for the server are configurations.
connection.onDidChangeWatchedFiles(() => {
  workspace.forgetConfiguration();
  if (refreshesLenses) void connection.sendRequest('workspace/codeLens/refresh');
});

connection.onCodeLens(async ({ textDocument }): Promise<CodeLens[]> => {
  const file = pathOf(textDocument.uri);
  const [functions, contracts] = await Promise.all([
    workspace.functionsIn(file).catch(orNone),
    workspace.contractsIn(file).catch(orNone),
  ]);
  // One click verifies, and opens the failure if there is one.
  return [...functions.filter(({ isHarness }) => isHarness), ...contracts].map(({ harness, isHarness }) => ({
    range: Range.create(harness.line - 1, 0, harness.line - 1, 0),
    command: { title: isHarness ? 'Debug proof' : 'Debug contract', command: debugCommand, arguments: [harness] },
  }));
});

connection.onCodeAction(async ({ textDocument, range, context }): Promise<CodeAction[]> => {
  const functions = await workspace.functionsIn(pathOf(textDocument.uri)).catch(orNone);
  const action = (title: string, command: string, ...args: unknown[]): CodeAction => ({
    title,
    command: { title, command, arguments: args },
  });
  // Only on the first line, or the light bulb would follow the cursor everywhere.
  const offers = functions
    .filter(({ harness, isHarness }) => !isHarness && harness.line === range.start.line + 1)
    .flatMap(({ harness }) => [
      action(`Verify this ${verifierFor(harness.file)?.functionWord ?? 'function'}`, runCommand, harness),
      ...(verifierFor(harness.file)?.draftProof ? [action('New proof for this function', newProofCommand)] : []),
    ]);
  return [...fixesFor(textDocument.uri, context.diagnostics), ...offers];
});

connection.onHover(async (params) => (await cursorAt(params))?.hover() ?? null);
connection.onCompletion(async (params) => ({
  isIncomplete: true,
  items: (await cursorAt(params))?.completions() ?? [],
}));
connection.onSignatureHelp(async (params) => (await cursorAt(params))?.signatureHelp() ?? null);
connection.onDocumentLinks(({ textDocument: { uri } }) => {
  const document = workspace.documents.get(uri);
  return document?.languageId === 'cbmc' ? linksIn(document, workspace.baseOf(pathOf(uri))) : [];
});
followDocuments(connection, workspace);

onRequest('proofscope/harnesses', ({ paths }) => workspace.harnessesBelow(paths));
onRequest(
  'proofscope/functionAt',
  async ({ file, line, verifier }) => (await workspace.functionAt(file, line, verifier))?.harness ?? null,
);
onRequest('proofscope/pickHarness', (params) => workspace.pick(params));

workspace.documents.listen(connection);
connection.listen();
