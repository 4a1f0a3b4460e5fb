import { homedir } from 'node:os';
import * as vscode from 'vscode';
import type { RunOptions } from '../core/verifiers/verifier';

const section = (scope?: vscode.Uri): vscode.WorkspaceConfiguration =>
  vscode.workspace.getConfiguration('proofscope', scope);

export function runOptions(file: vscode.Uri): RunOptions {
  const settings = section(file);
  const folder = vscode.workspace.getWorkspaceFolder(file)?.uri.fsPath ?? '.';
  const program = (key: string): string =>
    settings
      .get(key, '')
      .trim()
      .replace(/^~(?=[\\/])/, () => homedir())
      .replace('${workspaceFolder}', () => folder);
  return {
    tools: { cbmc: program('cbmcPath'), kani: program('kaniPath') },
    defaultTimeout: settings.get('timeout', 0),
    boundBudget: settings.get('boundBudget'),
    reachability: settings.get('checkReachability', true),
  };
}

export const jobs = (): number => section().get('jobs', 0);
export const opensTrace = (): boolean => section().get('openTrace', true);
export const highlightsCause = (): boolean => section().get('highlightCause', true);
export const toggleHighlightCause = (): Thenable<void> => section().update('highlightCause', !highlightsCause(), true);
export const showsInternals = (): boolean => section().get('showInternals', false);

/** A setting of the machine is not among the user's own when the machine is a remote one. */
export async function openPathSetting(tool: string): Promise<void> {
  const command = vscode.env.remoteName ? 'workbench.action.openRemoteSettings' : 'workbench.action.openSettings';
  await vscode.commands.executeCommand(command, { query: `proofscope.${tool}Path` });
}
