/** Runs that start together. Each may put something in, and gets what all have put in once none is missing. */
export class Team {
  readonly #missing: Set<unknown>;
  readonly #gathered: unknown[] = [];
  readonly #complete: Promise<void>;
  #announce = (): void => undefined;

  constructor(members: readonly unknown[]) {
    this.#missing = new Set(members);
    this.#complete = new Promise((resolve) => (this.#announce = resolve));
  }

  async gather<T>(member: unknown, own: T): Promise<T[]> {
    this.#gathered.push(own);
    this.leave(member);
    await this.#complete;
    return this.#gathered as T[];
  }

  /** The others do not wait for a member that has ended early. */
  leave(member: unknown): void {
    this.#missing.delete(member);
    if (this.#missing.size === 0) this.#announce();
  }
}
