import { getOrCreate } from '../model/collections';
import { verifierFor } from '../verifiers/registry';
import { ProofRun, type RunRequest } from './proof-run';
import { type Demand, type Limits, Scheduler } from './scheduler';
import { Team } from './team';

const laneOf = (file: string, verifier?: string): string | undefined => verifierFor(file, verifier)?.laneOf?.(file);

/** The runs that wait and those that are under way. */
export class RunQueue {
  readonly #scheduler: Scheduler;
  readonly #runs = new Set<ProofRun>();
  /** By lane: the end of its last work, and the runs that will start together after that. */
  readonly #lanes = new Map<string, Promise<unknown>>();
  readonly #waiting = new Map<string, ProofRun[]>();

  constructor(limits: Limits = {}) {
    this.#scheduler = new Scheduler(limits);
  }

  setLimits(limits: Limits): void {
    this.#scheduler.limits = limits;
  }

  get active(): ProofRun[] {
    return [...this.#runs];
  }

  /** @param demand what the harness has needed before */
  add(request: RunRequest, demand: Demand = {}): ProofRun {
    const run = new ProofRun(request);
    this.#runs.add(run);
    void run.result.then(() => this.#runs.delete(run));
    const lane = laneOf(request.harness.file, request.harness.verifier);
    if (lane === undefined) void this.#startAlone(run, demand);
    else getOrCreate(this.#waiting, lane, () => this.#startTogether(lane)).push(run);
    return run;
  }

  /** Does other work with a file's verifier, when no run uses the same build. */
  inTurn<T>(file: string, work: () => Promise<T>): Promise<T> {
    return this.#inLane(laneOf(file) ?? file, work);
  }

  async cancelAll(): Promise<void> {
    const runs = this.active;
    for (const run of runs) run.cancel();
    await Promise.all(runs.map(({ result }) => result));
  }

  /** Only its build tells that a run belongs to a pool. It then gives up its turn for one in that pool. */
  async #startAlone(run: ProofRun, demand: Demand): Promise<void> {
    let turn = this.#scheduler.turnFor(demand);
    await turn;
    const joinPool = async (pool: string): Promise<void> => {
      const release = await turn;
      turn = this.#scheduler.turnFor({ ...demand, pool });
      release();
      await turn;
    };
    await run.start(new Team([run]), joinPool);
    (await turn)();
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
    const done = (this.#lanes.get(lane) ?? Promise.resolve()).then(async () => {
      const release = await this.#scheduler.turnFor({});
      return work().finally(release);
    });
    this.#lanes.set(lane, Promise.allSettled([done]));
    return done;
  }
}
