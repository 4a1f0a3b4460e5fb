import type { Outcome } from '../../model/run';
import { grammarOf } from '../../source/c/parse';
import { has, type Option, toArgs, without } from './options';

const firstBound = 8;
const largestBound = 2 ** 17;
export const defaultBudget = 20;
/** A round that is this quick, in seconds, can afford a larger step. */
const quickRound = 1;

/** The options that bound loops and recursions, as words. */
export const boundArgs = (options: readonly Option[]): string[] =>
  toArgs(options.filter(({ flag }) => flag === '--unwind' || flag === '--unwindset'));

/** What `--unwindset` calls the loop or the function of an unwinding assertion. */
const loopOf = (id: string): string => id.replace(/\.unwind(\.\d+)$/, '$1').replace(/\.recursion(\.\d+)?$/, '');

const ofContract = /^(.+)\.(?:no_alloc_dealloc_in_requires|postcondition)\.\d+$/;

/** Raises the bounds of just those loops and recursions whose unwinding assertions fail. */
export class BoundSearch {
  #general: number;
  readonly #own = new Map<string, number>();
  /** The loops whose bounds the user has chosen. */
  readonly #fixed: Set<string>;
  readonly #rest: Option[];
  /** The functions whose contracts are checked. */
  #checked = new Set<string>();
  #rounds = 0;
  #spent = 0;

  /**
   * Gives none if the options bound the proof by themselves.
   * @param overrides whether configured bounds may be raised too
   */
  static for(options: readonly Option[], budget: number, overrides = false): BoundSearch | undefined {
    if (has(options, '--depth', '--partial-loops', '--incremental-loop')) return undefined;
    if (!overrides && (budget === 0 || has(options, '--unwind'))) return undefined;
    return new BoundSearch(options, budget || defaultBudget, overrides);
  }

  private constructor(
    options: readonly Option[],
    private readonly budget: number,
    overrides: boolean,
  ) {
    this.#general = Number(options.find(({ flag }) => flag === '--unwind')?.value) || firstBound;
    const entries = options.flatMap(({ flag, value = '' }) => (flag === '--unwindset' ? value.split(',') : []));
    const strange: Option[] = [];
    for (const entry of entries) {
      const [, loop, bound] = /^(.+):(\d+)$/.exec(entry) ?? [];
      if (loop) this.#own.set(loop, Number(bound));
      else strange.push({ flag: '--unwindset', value: entry });
    }
    this.#fixed = new Set(overrides ? [] : this.#own.keys());
    const checks = has(options, '--unwinding-assertions') ? [] : [{ flag: '--unwinding-assertions' }];
    this.#rest = [...without(options, '--unwind', '--unwindset', '--no-unwinding-assertions'), ...checks, ...strange];
  }

  get options(): Option[] {
    const own = [...this.#own].map(([loop, bound]) => `${loop}:${bound}`).join(',');
    return [
      ...this.#rest,
      { flag: '--unwind', value: String(this.#general) },
      ...(own ? [{ flag: '--unwindset', value: own }] : []),
    ];
  }

  get hasRaised(): boolean {
    return this.#rounds > 0;
  }

  /** The unwinding assertions that have failed under a bound of the search's. */
  shortIn({ properties }: Outcome): string[] {
    this.#checked = new Set(properties.flatMap(({ id }) => ofContract.exec(id)?.[1] ?? []));
    return properties.flatMap(({ id, kind, status }) =>
      kind === 'unwinding' && status === 'failed' && !this.#fixed.has(loopOf(id)) ? id : [],
    );
  }

  /** Gives false if the budget allows no further round. The first always gets a second. */
  raise(ids: readonly string[], secondsOfRound: number): boolean {
    this.#spent += secondsOfRound;
    const factor = secondsOfRound < quickRound ? 4 : 2;
    const boundOf = (loop: string): number => this.#own.get(loop) ?? this.#general;
    const loops = ids.map(loopOf);
    if (this.hasRaised && this.#spent + factor * secondsOfRound > this.budget) return false;
    if (loops.some((loop) => boundOf(loop) >= largestBound)) return false;
    // A C++ loop is named after its function's signature, which the assertion lacks and `--unwindset` cannot spell.
    const isCpp = this.#rest.some(({ flag, value = '' }) => !flag && grammarOf(value) === 'cpp');
    // Nor does it have the name that goto-instrument gives a function under contract.
    const named = isCpp ? [] : loops.filter((loop) => !this.#checked.has(loop.replace(/\.\d+$/, '')));
    for (const loop of named) this.#own.set(loop, Math.max(1, boundOf(loop)) * factor);
    if (named.length < loops.length) this.#general *= factor;
    this.#rounds++;
    return true;
  }
}
