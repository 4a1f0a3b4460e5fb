import { join } from 'node:path';
import * as vscode from 'vscode';
import { configFileName } from '../core/model/project';
import { UserError } from '../core/model/user-error';
import { readText } from '../core/source/text';
import { withCore } from './core';
import type { Proof } from './proofs';
import type { Runner } from './runner';
import { baseOf } from './settings';

/** Changes what a proof takes for its callees, where the configuration decides that, and runs it again. */
export async function switchCallees({ source, result }: Proof, runner: Runner): Promise<void> {
  if (!source || !result?.callees) return;
  const wanted = result.callees === 'bodies' ? 'contracts' : 'bodies';
  const project = await withCore(({ Projects }) => new Projects(baseOf(source.file)).of(source.file));
  const file = project.configFile ?? join(project.root, configFileName);
  if (vscode.workspace.textDocuments.some(({ fileName, isDirty }) => isDirty && fileName === file))
    throw new UserError(`${file} has unsaved changes. Save it, and choose again.`);
  await withCore(({ withCallees }) => {
    const text = withCallees(readText(file) ?? '', project.ruleOfCallees(source.name), wanted);
    return Promise.resolve(vscode.workspace.fs.writeFile(vscode.Uri.file(file), Buffer.from(text)));
  });
  await runner.run([source]);
}
