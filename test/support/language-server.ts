import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { createProtocolConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';
import { dedent, folderWith, root } from './files';

const languages = { c: 'c', h: 'c', cpp: 'cpp', rs: 'rust', java: 'java', cbmc: 'cbmc' };

/** Opens a document in the built server. `‸` in its text marks the cursor. */
export async function openInServer(name, marked, files = {}) {
  const [before, after = ''] = dedent(marked).split('‸');
  const text = before + after;
  const folder = folderWith({ [name]: text, ...files });
  const server = spawn(process.execPath, [join(root, 'dist/language-server.js'), '--stdio']);
  onTestFinished(() => void server.kill());
  const connection = createProtocolConnection(
    new StreamMessageReader(server.stdout),
    new StreamMessageWriter(server.stdin),
  );
  const linted = new Promise((resolve) => connection.onNotification('textDocument/publishDiagnostics', resolve));
  connection.listen();
  const workspaceFolders = [{ uri: pathToFileURL(folder).href, name: 'folder' }];
  await connection.sendRequest('initialize', { processId: null, capabilities: {}, workspaceFolders });
  const uri = pathToFileURL(join(folder, name)).href;
  const languageId = languages[name.replace(/.*\./, '')];
  await connection.sendNotification('textDocument/didOpen', { textDocument: { uri, languageId, version: 1, text } });

  const position = { line: before.split('\n').length - 1, character: before.length - before.lastIndexOf('\n') - 1 };
  const lines = text.split('\n');
  return {
    folder,
    ask: (request, more) =>
      connection.sendRequest(`textDocument/${request}`, { textDocument: { uri }, position, ...more }),
    diagnostics: async () => (await linted).diagnostics,
    textOf: ({ start, end }) =>
      lines[start.line].slice(start.character, end.line === start.line ? end.character : undefined),
  };
}
