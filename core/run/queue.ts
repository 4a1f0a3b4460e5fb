import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { ProofRun, type RunRequest } from './proof-run';

/** Starts runs in the order of their arrival, a limited number at a time. */
export class RunQueue {
  readonly #limit = pLimit(1);
  readonly #runs = new Set<ProofRun>();

  /** @param jobs how many runs go at once; 0 for one per processor */
  constructor(jobs = 0) {
    this.setJobs(jobs);
  }

  setJobs(jobs: number): void {
    this.#limit.concurrency = jobs >= 1 ? Math.floor(jobs) : availableParallelism();
  }

  /** The runs that are waiting or under way. */
  get active(): ProofRun[] {
    return [...this.#runs];
  }

  add(request: RunRequest): ProofRun {
    const run = new ProofRun(request);
    this.#runs.add(run);
    void run.result.then(() => this.#runs.delete(run));
    void this.#limit(() => run.start());
    return run;
  }

  async cancelAll(): Promise<void> {
    const runs = this.active;
    for (const run of runs) run.cancel();
    await Promise.all(runs.map(({ result }) => result));
  }
}
