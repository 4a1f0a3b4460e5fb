import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** Opens one of the pages of `webview/main.tsx`. It can load only the extension's own script and styles. */
export function createPanel(name: string, title: string, extension: vscode.Uri, beside = false): vscode.WebviewPanel {
  const dist = vscode.Uri.joinPath(extension, 'dist');
  const where = { viewColumn: beside ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active, preserveFocus: beside };
  const panel = vscode.window.createWebviewPanel(`proofscope.${name}`, title, where, {
    enableScripts: true,
    localResourceRoots: [dist],
  });
  const { webview } = panel;
  const address = (file: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, file)).toString();
  const nonce = randomBytes(16).toString('hex');
  const policy = `default-src 'none'; style-src ${webview.cspSource}; font-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  webview.html = `<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <title>${title}</title><link rel="stylesheet" href="${address('webview.css')}"></head>
    <body><div id="page" data-panel="${name}"></div><script nonce="${nonce}" src="${address('webview.js')}"></script></body></html>`;
  return panel;
}
