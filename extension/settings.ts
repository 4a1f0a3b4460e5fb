import { homedir } from 'node:os';
import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { Thresholds } from '../core/model/comparison';
import { toolPaths } from '../core/model/tools';
import type { Limits } from '../core/run/scheduler';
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
    tools: toolPaths((name) => program(`${name}Path`)),
    launcher: settings.get('launcher', []),
    memoryLimit: memoryLimit(),
    defaultTimeout: settings.get('timeout', 0),
    boundBudget: settings.get('boundBudget'),
    shrink: shrinks(),
    reachability: settings.get('checkReachability', true),
  };
}

const memoryLimit = (): number => section().get('memoryLimit', 0) * 2 ** 20;
export const limits = (): Limits => ({ jobs: section().get('jobs', 0), memory: memoryLimit() });
export const slowDown = (): Partial<Thresholds> => section().get('slowDown', {});
export const opensTrace = (): boolean => section().get('openTrace', false);
export const highlightsCause = (): boolean => section().get('highlightCause', true);
export const toggleHighlightCause = (): Thenable<void> => section().update('highlightCause', !highlightsCause(), true);
export const shrinks = (): boolean => section().get('shrink', true) && vscode.workspace.isTrusted;
export const showsInternals = (): boolean => section().get('showInternals', false);

/** A setting of the machine is not among the user's own when the machine is a remote one. */
export async function openPathSetting(tool: string): Promise<void> {
  const command = vscode.env.remoteName ? 'workbench.action.openRemoteSettings' : 'workbench.action.openSettings';
  await vscode.commands.executeCommand(command, { query: `proofscope.${tool}Path` });
}

/** The folder that the user works in, for a file. */
export const baseOf = (file: string): string =>
  vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file))?.uri.fsPath ?? dirname(file);
