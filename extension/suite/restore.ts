import * as vscode from 'vscode';
import { groupBy } from '../../core/model/collections';
import type { SourceHarness } from '../../core/model/harness';
import type { Run } from '../../core/model/run';
import type { StoredRuns } from '../../core/run/stored';
import { withCore } from '../core';
import { keyOf, type Proof, type Proofs } from '../proofs';
import { baseOf } from '../settings';

async function read(
  store: StoredRuns,
  harness: SourceHarness,
  known?: Run,
): Promise<{ result: Run; changed: Set<string> } | undefined> {
  const result = await store.latest(harness, known?.results);
  return result && { result, changed: new Set(await store.changedSince(result, harness)) };
}

/** Shows what the store has for each harness: when that is first found, and when another process has run it. */
export function registerRestoring(proofs: Proofs): vscode.Disposable[] {
  const seen = new WeakSet<Proof>();
  const records = vscode.workspace.createFileSystemWatcher('**/.proofscope/runs/**', false, true, true);
  const restore = async (some: Proof[]): Promise<void> => {
    for (const [base, own] of groupBy(some, ({ source }) => baseOf(source?.file ?? ''))) {
      const store = await withCore((core) => new core.StoredRuns(base));
      for (const proof of own) {
        const stored =
          proof.source && !proof.active && (await read(store, proof.source, proof.result).catch(() => undefined));
        const isNews = stored && (stored.result.time ?? 0) > Math.max(proof.result?.time ?? 0, proof.clearedAt ?? 0);
        if (isNews && !proof.active && proofs.get(proof.key)) proofs.update(proof, { ...stored, shifts: new Map() });
      }
    }
  };

  // No search lists a function whose contract is verified with no harness, so only the store knows of it.
  const adopted = new Set<string | undefined>();
  const adopt = async (): Promise<void> => {
    for (const { uri } of vscode.workspace.workspaceFolders ?? []) {
      if (uri.scheme !== 'file') continue;
      const runs = await withCore((core) => core.enforcingRuns(uri.fsPath)).catch(() => []);
      for (const { harness, results, contracts = [] } of runs) {
        const { file, line, name } = harness;
        const isOwn = contracts.some((one) => one.use === 'enforced' && one.function === name);
        if (!file || !line || !isOwn || adopted.has(results)) continue;
        adopted.add(results);
        const source = { ...harness, file, line };
        if (!proofs.get(keyOf(source))) proofs.for(source);
      }
    }
  };
  const starting = setTimeout(() => void adopt());

  // A record is written a moment after its folder is made, and the editor may miss a new folder for good.
  // So any news is a reason to look at every harness.
  let timer: NodeJS.Timeout | undefined;
  const lookSoon = (): void => {
    timer ??= setTimeout(() => {
      timer = undefined;
      void adopt();
      void restore(proofs.all.filter(({ source }) => source));
    }, 500);
  };
  return [
    records,
    records.onDidCreate(lookSoon),
    vscode.window.onDidChangeWindowState(({ focused }) => focused && lookSoon()),
    proofs.onDidChange((changed) =>
      restore(changed.filter((proof) => proof.source && !seen.has(proof) && seen.add(proof))),
    ),
    { dispose: () => [timer, starting].forEach(clearTimeout) },
  ];
}
