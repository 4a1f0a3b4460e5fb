import { setImmediate, setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';
import { assumedBy, withEnforcers } from '../core/model/assumptions';
import { askable, type Audit } from '../core/model/answer';
import type { Coverage } from '../core/model/coverage';
import { type Shift, shiftCoverage, shiftLine, type Shifts } from '../core/model/line-shifts';
import type { Harness, SourceHarness } from '../core/model/harness';
import type { Location } from '../core/model/location';
import { isFault, labelOf, needsAttention, type Property } from '../core/model/property';
import type { ContractUse, Run } from '../core/model/run';
import type { ProofRun } from '../core/run/proof-run';

/** A harness, or a result that was opened from a file, with all that the editor knows of it. */
export interface Proof {
  key: string;
  harness: Harness;
  /** Missing for a result that was opened from a file, which cannot be run again. */
  source?: SourceHarness;
  /** Whether a search finds it, as opposed to a function that the user chose to verify. */
  isListed: boolean;
  /** Whether only the compiler finds it, so that a search does not take it away. */
  isMadeByMacro?: boolean;
  result?: Run;
  /** For a result that was opened from a file, the user's answers to where its sources are. */
  sourceMap?: Record<string, string>;
  /** The failures of a result with their operands and inputs, by property. They come after it. */
  summaries?: { of: Run; texts: Map<string, string> };
  /** The contracts that its result assumes, marked by what the other proofs enforce by now. */
  assumed?: ContractUse[];
  /** What an audit has found of a result. */
  audit?: Audit & { of: Run };
  /** When the user cleared its result, which the store must not bring back. */
  clearedAt?: number;
  active?: ProofRun;
  /** The inputs of `result` that have changed since. */
  changed: Set<string>;
  /** How edits have moved the lines of `result`. It is replaced, not changed. */
  shifts: Shifts;
}

export const keyOf = ({ file, name }: SourceHarness): string => `${file}::${name}`;

/** The result to show. While a proof runs, that is what the run has found so far, and never an older one. */
export const shownResult = (proof: Proof): Run | undefined => (proof.active ? proof.active.provisional : proof.result);

export const isOutdated = (proof: Proof): boolean => !proof.active && proof.changed.size > 0;

export const unprovedOf = ({ assumed = [] }: Proof): ContractUse[] => assumed.filter(({ isProved }) => !isProved);

export const isUnverified = ({ result }: Proof): boolean => !!result && result.verdict !== 'verified';

/** Whether it lacks a current result. */
export const isDue = (proof: Proof): boolean => isOutdated(proof) || (proof.isListed && !proof.result);

/** Whether it has passed, with nothing to look into. */
export function isSettled(proof: Proof): boolean {
  const { result, active } = proof;
  return (
    !active &&
    result?.verdict === 'verified' &&
    !isOutdated(proof) &&
    result.warnings.length === 0 &&
    unprovedOf(proof).length === 0 &&
    !result.properties.some((property) => property.kind === 'assertion' && needsAttention(property))
  );
}

/** A failure's sentence, once that has come. */
export function sentenceFor(proof: Proof, property: Property): string {
  const { of, texts } = proof.summaries ?? {};
  return (of === shownResult(proof) && texts?.get(property.id)) || labelOf(property);
}

export const canBeAsked = ({ source }: Proof): boolean => !!source && askable.includes(source.verifier);

export const canBeAudited = (proof: Proof): boolean =>
  canBeAsked(proof) &&
  !proof.active &&
  !isOutdated(proof) &&
  proof.result?.verdict === 'verified' &&
  !!proof.result.recipe;

export const canPlayBack = (proof: Proof): boolean => !!proof.source && !!shownResult(proof)?.canPlayBack;

/** Whether a failure may be turned into a native test. Only its trace tells for sure. */
export const isReplayable = (proof: Proof, property: Property): boolean =>
  isFault(property) &&
  property.hasTrace &&
  property.kind !== 'unwinding' &&
  !!property.location?.file.match(/\.[ch]$|^</) &&
  !isOutdated(proof);

export const lineOf = (proof: Proof, location: Location): number =>
  shiftLine(location.line, proof.shifts.get(location.file));

/** A new run takes the old picture away at once. */
export function coverageOf({ active, result, shifts }: Proof): Coverage | undefined {
  return result?.coverage && !active ? shiftCoverage(result.coverage, shifts) : undefined;
}

/** The one state that every view shows. */
export class Proofs implements vscode.Disposable {
  readonly #proofs = new Map<string, Proof>();
  readonly #emitter = new vscode.EventEmitter<Proof[]>();
  readonly #touched = new Set<Proof>();
  #announced = Promise.resolve();
  /** Gives the proofs that have been added, changed or removed, gathered for a moment. */
  readonly onDidChange = this.#emitter.event;

  readonly #summarised = new vscode.EventEmitter<Proof[]>();
  /** Apart from other changes, as a click on a row or a lens is lost while that is drawn again. */
  readonly onDidSummarise = this.#summarised.event;

  /** Settles when all changes so far have been announced. */
  get announced(): Promise<void> {
    return this.#announced;
  }

  get all(): Proof[] {
    return [...this.#proofs.values()];
  }

  get(key: string): Proof | undefined {
    return this.#proofs.get(key);
  }

  for(source: SourceHarness): Proof {
    const proof = this.#proofs.get(keyOf(source)) ?? this.#add(keyOf(source), source);
    if (proof.source?.line !== source.line || proof.source.id !== source.id)
      this.update(proof, { source, harness: source });
    return proof;
  }

  open(result: Run, sourceMap?: Record<string, string>): Proof {
    const proof = this.#add(`opened ${result.results} ${result.harness.id}`, result.harness);
    this.update(proof, { result, sourceMap });
    return proof;
  }

  /** Takes what a search found among the files that `wasSearched`. */
  setHarnesses(found: readonly SourceHarness[], wasSearched: (file: string) => boolean): void {
    const listed = new Set(found.map((harness) => this.for(harness)));
    for (const proof of listed) proof.isListed = true;
    for (const proof of this.#proofs.values()) {
      if (
        !proof.isListed ||
        proof.isMadeByMacro ||
        !proof.source ||
        listed.has(proof) ||
        !wasSearched(proof.source.file)
      )
        continue;
      // A harness can vanish for a moment while it is being edited; its result should not.
      if (proof.result ?? proof.active) this.update(proof, { isListed: false });
      else this.remove(proof);
    }
  }

  /** Takes what the compiler has found, in place of what it found before. */
  setMadeByMacros(found: readonly SourceHarness[]): void {
    const made = new Set(found.map((harness) => this.for(harness)));
    for (const proof of this.all) {
      if (made.has(proof)) this.update(proof, { isListed: true, isMadeByMacro: true });
      else if (proof.isMadeByMacro && !proof.active) this.remove(proof);
    }
  }

  update(proof: Proof, change: Partial<Proof> = {}): void {
    Object.assign(proof, change);
    // The views do work for every proof at each announcement, so with many proofs there are fewer of those.
    if (this.#touched.size === 0)
      this.#announced = (this.#proofs.size < 100 ? setImmediate() : setTimeout(this.#proofs.size / 2)).then(() =>
        this.#announce(),
      );
    this.#touched.add(proof);
  }

  summarise(proof: Proof, summaries: Proof['summaries']): void {
    proof.summaries = summaries;
    this.#summarised.fire([proof]);
  }

  remove(proof: Proof): void {
    this.#proofs.delete(proof.key);
    this.update(proof, { result: undefined });
  }

  dispose(): void {
    this.#emitter.dispose();
    this.#summarised.dispose();
  }

  #add(key: string, harness: Harness): Proof {
    const proof = {
      key,
      harness,
      isListed: false,
      changed: new Set<string>(),
      shifts: new Map<string, Shift[]>(),
    };
    this.#proofs.set(key, proof);
    return proof;
  }

  #markAssumptions(): void {
    const { all } = this;
    const current = all.flatMap((proof) => (!proof.active && !isOutdated(proof) && proof.result) || []);
    for (const proof of all) {
      const run = shownResult(proof);
      const marked = run && assumedBy(run).length > 0 ? withEnforcers(run, current) : undefined;
      const assumed = marked?.filter(({ use }) => use === 'assumed');
      if (JSON.stringify(assumed) !== JSON.stringify(proof.assumed))
        this.#touched.add(Object.assign(proof, { assumed }));
    }
  }

  #announce(): void {
    this.#markAssumptions();
    const touched = [...this.#touched];
    this.#touched.clear();
    this.#emitter.fire(touched);
  }
}
