import * as vscode from 'vscode';
import { howToWriteOne, titleOf } from '../core/model/harness';
import { UserError } from '../core/model/user-error';
import type { Proof } from './proofs';
import { literally } from './status';

export const noHarness = `No harness was found. ${howToWriteOne}`;

export async function pick(proofs: Proof[]): Promise<Proof | undefined> {
  const items = proofs.flatMap((proof) =>
    proof.source
      ? {
          label: literally(titleOf(proof.harness)),
          description: literally(vscode.workspace.asRelativePath(proof.source.file)),
          proof,
        }
      : [],
  );
  if (items.length === 0) throw new UserError(noHarness);
  return (await vscode.window.showQuickPick(items, { placeHolder: 'Pick a harness', matchOnDescription: true }))?.proof;
}

/** Asks only where there is a choice. */
export const pickAmong = (proofs: Proof[]): Promise<Proof | undefined> =>
  proofs.length === 1 ? Promise.resolve(proofs[0]) : pick(proofs);
