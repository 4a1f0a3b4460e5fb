import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { type ToolReport, usableAmong, works } from '../core/model/tools';
import { registerAll } from './commanding';
import { withCore } from './core';
import type { Debugging } from './debugging';
import type { Proofs } from './proofs';
import { openPathSetting, runOptions } from './settings';
import { literally } from './status';

const sample = ['packet.c', 'packet.result.xml.gz'];
/** The folder that the sample was recorded in. */
const recordedIn = '/example';

/** The commands of the walkthrough. */
export function registerGettingStarted(
  context: vscode.ExtensionContext,
  proofs: Proofs,
  debugging: Debugging,
): vscode.Disposable[] {
  const openSample = async (): Promise<void> => {
    // A copy can be edited and run, and is made anew so that the recording fits it.
    const copies = sample.map((name) => vscode.Uri.joinPath(context.globalStorageUri, 'sample', name));
    for (const [index, copy] of copies.entries())
      await vscode.workspace.fs.copy(vscode.Uri.joinPath(context.extensionUri, 'examples', sample[index] ?? ''), copy, {
        overwrite: true,
      });
    const results = copies[1]?.fsPath ?? '';
    const [cwd, sourceMap] = [dirname(results), { [recordedIn]: dirname(results) }];
    const [opened] = await withCore((core) => core.openResults(results, { cwd, sourceMap }));
    if (opened) await debugging.debug(proofs.open(opened.run, sourceMap));
  };
  return registerAll({
    'proofscope.getStarted': () =>
      vscode.commands.executeCommand('workbench.action.openWalkthrough', `${context.extension.id}#start`),
    'proofscope.openSample': openSample,
    'proofscope.checkSetUp': checkSetUp,
  });
}

async function checkSetUp(): Promise<void> {
  const options = runOptions(vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file('/'));
  const reports = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Window, title: 'Checking the set-up' },
    () => withCore((core) => core.checkSetUp(options)),
  );
  const usable = usableAmong(reports);
  const title =
    usable.length > 0
      ? `Ready for proofs with ${usable.join(', ')}`
      : 'No verifier is ready. Saved results open all the same.';
  const picked = await vscode.window.showQuickPick(reports.map(itemFor), {
    title,
    placeHolder: 'Pick a program to set its path, or to copy the advice',
  });
  if (picked) await followUp(picked.report);
}

function itemFor(report: ToolReport): vscode.QuickPickItem & { report: ToolReport } {
  const { title, status, version = '', use, advice, path = '' } = report;
  const icon = { ok: 'pass', old: 'warning', missing: 'circle-slash', broken: 'error' }[status];
  const state = works(report) ? version : status === 'missing' ? 'not found' : 'does not work';
  return {
    label: `$(${icon}) ${title}`,
    description: literally([state, `for ${use}`].filter(Boolean).join(' · ')),
    detail: literally(advice ?? path),
    report,
  };
}

async function followUp({ title, advice, setting }: ToolReport): Promise<void> {
  const actions = [...(setting ? ['Set Path'] : []), 'Copy'];
  const chosen = advice
    ? await vscode.window.showInformationMessage(literally(`${title}: ${advice}`), ...actions)
    : 'Set Path';
  if (chosen === 'Set Path' && setting) await openPathSetting(setting);
  if (chosen === 'Copy') await vscode.env.clipboard.writeText(/"(.+?)"/.exec(advice ?? '')?.[1] ?? advice ?? '');
}
