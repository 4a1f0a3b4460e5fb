import * as vscode from 'vscode';
import { isFault } from '../../core/model/property';
import type { Run } from '../../core/model/run';
import { runCli } from '../cli';
import { failureIn } from '../debugging';
import { isOutdated, type Proof, type Proofs } from '../proofs';
import { shrinks } from '../settings';

/** Fetches, one proof at a time, the sentences that the lenses, the lists and the diagnostics show. */
export class Summaries implements vscode.Disposable {
  readonly #asked = new WeakMap<Run, Promise<void>>();
  readonly #abort = new AbortController();
  readonly #subscription: vscode.Disposable;
  #turn = Promise.resolve();

  constructor(private readonly proofs: Proofs) {
    this.#subscription = proofs.onDidChange((touched) => touched.forEach((proof) => void this.fetch(proof)));
  }

  /** Settles when the proof has the sentences of its result, or will get none. */
  async fetch(proof: Proof): Promise<void> {
    const { result } = proof;
    if (!result || proof.active || isOutdated(proof)) return;
    if (!this.#asked.has(result) && result.properties.some((property) => isFault(property) && property.hasTrace))
      this.#asked.set(result, (this.#turn = this.#turn.then(() => this.#explain(proof, result))));
    await this.#asked.get(result);
  }

  dispose(): void {
    this.#subscription.dispose();
    this.#abort.abort();
  }

  async #explain(proof: Proof, result: Run): Promise<void> {
    const failure = proof.result === result && failureIn(result, undefined, proof.sourceMap);
    if (!failure) return;
    const { stdout } = await runCli(
      ['explain', '--summaries', ...(shrinks() ? [] : ['--no-shrink'])],
      failure,
      this.#abort.signal,
    );
    if (!stdout.endsWith('}\n') || proof.result !== result) return;
    const { summaries } = JSON.parse(stdout) as { summaries: Record<string, string> };
    this.proofs.summarise(proof, { of: result, texts: new Map(Object.entries(summaries)) });
  }
}
