import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** Loads one of the pages of `webview/main.tsx`. It can load only the extension's own script and styles. */
export function loadPage(webview: vscode.Webview, name: string, title: string, extension: vscode.Uri): void {
  const dist = vscode.Uri.joinPath(extension, 'dist');
  webview.options = { enableScripts: true, localResourceRoots: [dist] };
  const address = (file: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, file)).toString();
  const nonce = randomBytes(16).toString('hex');
  const policy = `default-src 'none'; style-src ${webview.cspSource}; font-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  webview.html = `<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <title>${title}</title><link rel="stylesheet" href="${address('webview.css')}"></head>
    <body><div id="page" data-panel="${name}"></div><script nonce="${nonce}" src="${address('webview.js')}"></script></body></html>`;
}

/** Opens a page among the editors. */
export function createPanel(name: string, title: string, extension: vscode.Uri, beside = false): vscode.WebviewPanel {
  const where = { viewColumn: beside ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active, preserveFocus: beside };
  const panel = vscode.window.createWebviewPanel(`proofscope.${name}`, title, where);
  loadPage(panel.webview, name, title, extension);
  return panel;
}
