import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { getOrCreate } from '../model/collections';
import { verifierFor } from '../verifiers/registry';
import { ProofRun, type RunRequest } from './proof-run';
import { Team } from './team';

const laneOf = (file: string): string | undefined => verifierFor(file)?.laneOf?.(file);

/** Starts runs in the order of their arrival, a limited number at a time. */
export class RunQueue {
  readonly #limit = pLimit(1);
  readonly #runs = new Set<ProofRun>();
  /** By lane: the end of its last work, and the runs that will start together after that. */
  readonly #lanes = new Map<string, Promise<unknown>>();
  readonly #waiting = new Map<string, ProofRun[]>();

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
    const lane = laneOf(request.harness.file);
    if (lane === undefined) void this.#limit(() => run.start());
    else getOrCreate(this.#waiting, lane, () => this.#startTogether(lane)).push(run);
    return run;
  }

  /** Does other work with a file's verifier, when no run uses the same build. */
  inTurn<T>(file: string, work: () => Promise<T>): Promise<T> {
    return this.#inLane(laneOf(file) ?? file, work);
  }

  #startTogether(lane: string): ProofRun[] {
    const runs: ProofRun[] = [];
    void this.#inLane(lane, () => {
      this.#waiting.delete(lane);
      const team = new Team(runs);
      return Promise.all(runs.map((run) => run.start(team)));
    });
    return runs;
  }

  #inLane<T>(lane: string, work: () => Promise<T>): Promise<T> {
    const done = (this.#lanes.get(lane) ?? Promise.resolve()).then(() => this.#limit(work));
    this.#lanes.set(lane, Promise.allSettled([done]));
    return done;
  }

  async cancelAll(): Promise<void> {
    const runs = this.active;
    for (const run of runs) run.cancel();
    await Promise.all(runs.map(({ result }) => result));
  }
}
