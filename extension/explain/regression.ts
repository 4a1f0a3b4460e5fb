import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { UserError } from '../../core/model/user-error';
import { type FailureRef, runCli, signalOf } from '../cli';
import { literally } from '../status';

/** Writes a native test of a C harness's failure where the user says, runs it, and reports how that went. */
export async function createRegressionTest(
  failure: FailureRef,
  near: string,
  name: string,
  log: vscode.OutputChannel,
): Promise<void> {
  if (!vscode.workspace.isTrusted)
    throw new UserError('A test is built and run, which Restricted Mode does not allow. Trust the workspace first.');
  const defaultUri = vscode.Uri.file(join(dirname(near), `${name.replace(/\W+/g, '_')}_regression.c`));
  // The dialog asks before it gives a file that exists.
  const uri = await vscode.window.showSaveDialog({ defaultUri, title: 'Create Regression Test' });
  if (!uri) return;
  const where = {
    location: vscode.ProgressLocation.Notification,
    title: 'Building and running the test',
    cancellable: true,
  };
  const { stdout, stderr } = await vscode.window.withProgress(where, (_, token) =>
    runCli(['reproduce', '--json', '--force', `--output=${uri.fsPath}`], failure, signalOf(token)),
  );
  if (!stdout && stderr) throw new UserError(stderr.replace(/^proofscope: /, '').trim());
  if (!stdout) return;
  const { reproduced, message, command, output } = JSON.parse(stdout) as {
    reproduced: boolean;
    message: string;
    command: string;
    output: string;
  };
  log.appendLine(`[${name}] ${command}\n${output}`);
  await vscode.window.showTextDocument(uri);
  const { showInformationMessage, showWarningMessage } = vscode.window;
  void (reproduced ? showInformationMessage : showWarningMessage)(literally(message), 'Show Log').then(
    (chosen) => chosen && log.show(),
  );
}
