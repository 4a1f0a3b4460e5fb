import { titleOf } from '../core/model/harness';
import type { RunQueue } from '../core/run/queue';
import { plain } from './terminal';

const isLive = process.stderr.isTTY && process.env.TERM !== 'dumb';
const clearLine = '\r\x1b[K';

/** A line at the bottom of a terminal that says what is running. To a pipe it is written once a minute. */
export class Progress {
  readonly #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly queue: RunQueue,
    private readonly total: number,
  ) {
    if (isLive) this.#timer = setInterval(() => this.#draw(), 100);
    // A log would otherwise be silent for hours, which CI systems take for a hang.
    else this.#timer = setInterval(() => console.error(this.#line()), 60_000);
  }

  /** Clears the line for other output; it comes back by itself. */
  above(write: () => void): void {
    if (isLive) process.stderr.write(clearLine);
    write();
  }

  stop(): void {
    this.above(() => clearInterval(this.#timer));
  }

  #draw(): void {
    process.stderr.write(clearLine + this.#line().slice(0, (process.stderr.columns || 80) - 1));
  }

  #line(): string {
    const { active } = this.queue;
    const running = active
      .filter(({ phase }) => phase !== 'queued')
      .map(({ harness, phase, provisional, activity, seconds }) => {
        const state = provisional
          ? `${provisional.verdict === 'verified' ? 'passed' : provisional.verdict}, ${activity}`
          : phase;
        return `${plain(titleOf(harness))}: ${state} ${Math.floor(seconds)} s`;
      });
    return `[${this.total - active.length}/${this.total}] ${running.join(' · ')}`;
  }
}
