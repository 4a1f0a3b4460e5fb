import * as vscode from 'vscode';
import { isFault } from '../../core/model/property';
import type { Run } from '../../core/model/run';
import { runCli } from '../cli';
import { failureIn } from '../debugging';
import { isOutdated, type Proofs } from '../proofs';

/** Fetches, one proof at a time, the operands and inputs that the diagnostic of each failure shows. */
export function registerSummaries(proofs: Proofs): vscode.Disposable {
  const asked = new WeakSet<Run>();
  const abort = new AbortController();
  let turn = Promise.resolve();
  const subscription = proofs.onDidChange((touched) => {
    for (const proof of touched) {
      const { result } = proof;
      const failure =
        result &&
        !proof.active &&
        !isOutdated(proof) &&
        !asked.has(result) &&
        failureIn(result, undefined, proof.sourceMap);
      if (!failure || !result.properties.some((property) => isFault(property) && property.hasTrace)) continue;
      asked.add(result);
      turn = turn.then(async () => {
        const { stdout } =
          proof.result === result ? await runCli(['explain', '--summaries'], failure, abort.signal) : { stdout: '' };
        if (!stdout.endsWith('}\n') || proof.result !== result) return;
        const { summaries } = JSON.parse(stdout) as { summaries: Record<string, string> };
        proofs.summarise(proof, { of: result, texts: new Map(Object.entries(summaries)) });
      });
    }
  });
  return vscode.Disposable.from(subscription, { dispose: () => abort.abort() });
}
