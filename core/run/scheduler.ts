import { availableParallelism } from 'node:os';

/** What a piece of work is expected to need. */
export interface Demand {
  /** By its history. Work of unknown length may be the longest. */
  seconds?: number;
  /** In bytes. */
  peakMemory?: number;
  /** Of the work in one pool, only one piece runs at a time. */
  pool?: string;
}

export interface Limits {
  /** How many pieces run at once; 0 for one per processor. */
  jobs?: number;
  /** The bytes that they may be expected to take between them; 0 for any number. */
  memory?: number;
}

interface Waiting {
  demand: Demand;
  start: () => void;
}

const lengthOf = ({ demand }: Waiting): number => demand.seconds ?? Number.MAX_VALUE;

/** Gives turns to pieces of work, the longest first. */
export class Scheduler {
  readonly #running = new Set<Demand>();
  /** The next to start is the last. */
  #waiting: Waiting[] = [];
  #arrived: Waiting[] = [];

  constructor(public limits: Limits = {}) {}

  /** Waits for a turn, and gives what ends it. */
  turnFor(given: Demand): Promise<() => void> {
    const demand = { ...given };
    // All that is asked for together must be known before the first of it starts.
    if (this.#arrived.length === 0) setImmediate(() => this.#admit());
    const release = (): void => void (this.#running.delete(demand) && this.#dispatch());
    return new Promise((resolve) => this.#arrived.push({ demand, start: () => resolve(release) }));
  }

  #admit(): void {
    this.#waiting = [...this.#arrived.reverse(), ...this.#waiting].sort((a, b) => lengthOf(a) - lengthOf(b));
    this.#arrived = [];
    this.#dispatch();
  }

  #dispatch(): void {
    const { jobs = 0 } = this.limits;
    while (this.#running.size < (jobs >= 1 ? Math.floor(jobs) : availableParallelism())) {
      const index = this.#waiting.findLastIndex(({ demand }) => this.#fits(demand));
      const [next] = index < 0 ? [] : this.#waiting.splice(index, 1);
      if (!next) return;
      this.#running.add(next.demand);
      next.start();
    }
  }

  #fits({ pool, peakMemory = 0 }: Demand): boolean {
    const running = [...this.#running];
    const memory = running.reduce((sum, other) => sum + (other.peakMemory ?? 0), peakMemory);
    return (
      running.length === 0 ||
      (memory <= (this.limits.memory || Infinity) && (!pool || running.every((other) => other.pool !== pool)))
    );
  }
}
