import { titleOf } from '../core/model/harness';
import type { RunQueue } from '../core/run/queue';
import { plain } from './terminal';

const clearLine = '\r\x1b[K';

/** A line at the bottom of a terminal that says what is running. It writes nothing to a pipe. */
export class Progress {
  readonly #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly queue: RunQueue,
    private readonly total: number,
  ) {
    if (process.stderr.isTTY && process.env.TERM !== 'dumb') this.#timer = setInterval(() => this.#draw(), 100);
  }

  /** Clears the line for other output; it comes back by itself. */
  above(write: () => void): void {
    if (this.#timer) process.stderr.write(clearLine);
    write();
  }

  stop(): void {
    this.above(() => clearInterval(this.#timer));
  }

  #draw(): void {
    const { active } = this.queue;
    const running = active
      .filter(({ phase }) => phase !== 'queued')
      .map(({ harness, phase, provisional, activity, seconds }) => {
        const state = provisional
          ? `${provisional.verdict === 'verified' ? 'passed' : provisional.verdict}, ${activity}`
          : phase;
        return `${plain(titleOf(harness))}: ${state} ${Math.floor(seconds)} s`;
      });
    const line = `[${this.total - active.length}/${this.total}] ${running.join(' · ')}`;
    process.stderr.write(clearLine + line.slice(0, (process.stderr.columns || 80) - 1));
  }
}
