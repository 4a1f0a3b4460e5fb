// One run of the solver answers many probes. So a search has many rungs in each round, where bisection has one.

/** An interval that has the least value for which something holds. It does hold for `high`. */
export class Ladder {
  constructor(
    public low: bigint,
    public high: bigint,
  ) {}

  get isDone(): boolean {
    return this.low >= this.high;
  }

  /** Ascending, and below `high`. Programs fail near zero and near powers of two more often than elsewhere. */
  rungs(most: number): bigint[] {
    const [{ low, high }, count] = [this, BigInt(most)];
    const even = Array.from({ length: most }, (_, index) => low + ((high - low) * BigInt(index + 1)) / (count + 1n));
    const isWide = high - low > count ** 2n && low <= 0n && high >= 0n;
    const round = [
      0n,
      1n,
      2n,
      4n,
      8n,
      16n,
      64n,
      256n,
      1024n,
      4096n,
      1n << 16n,
      1n << 24n,
      1n << 32n,
      1n << 48n,
    ].flatMap((one) => [one, -one]);
    const all = [low, high - 1n, ...(isWide ? round : even)].filter((one) => low <= one && one < high);
    return [...new Set(all)].sort((a, b) => (a < b ? -1 : 1));
  }

  /** @param holds for each rung */
  narrow(rungs: readonly bigint[], holds: (index: number) => boolean): void {
    const first = rungs.findIndex((_, index) => holds(index));
    const below = first < 0 ? rungs.at(-1) : rungs[first - 1];
    this.high = rungs[first] ?? this.high;
    this.low = below === undefined ? this.low : below + 1n;
  }
}
