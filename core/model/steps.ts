import { countBelow, getOrCreate } from './collections';
import type { RecordedLocation } from './location';

/**
 * All that steps made by the same instruction have in common. A program has few sites however long
 * its trace, so a step needs only three numbers.
 */
export type Site = {
  thread: number;
  hidden: boolean;
  location?: RecordedLocation;
  /** In a text trace: enough steps are left out before this one to hold a hidden function's write and return. */
  followsGap?: boolean;
} & (
  | AssignmentSite
  | { kind: 'call'; callee: Callee }
  | { kind: 'return' }
  | { kind: 'location' }
  | { kind: 'failure'; property: string; description: string }
);

export interface AssignmentSite {
  kind: 'assignment';
  /** The verifier's unique name for the variable, such as `push::1::fresh`. */
  identifier: string;
  baseName: string;
  isParameter: boolean;
  /** The type of the part that is written. */
  type?: string;
  /** Its width in bits, if it is a scalar and the trace tells. */
  width?: number;
}

export interface Callee {
  identifier: string;
  displayName: string;
  location?: RecordedLocation;
}

/** A growing column of integers. */
export class Column {
  #cells = new Int32Array(1024);
  length = 0;

  push(value: number): void {
    if (this.length === this.#cells.length) {
      const larger = new Int32Array(this.length * 2);
      larger.set(this.#cells);
      this.#cells = larger;
    }
    this.#cells[this.length++] = value;
  }

  at(index: number): number {
    return this.#cells[index] ?? -1;
  }

  set(index: number, value: number): void {
    this.#cells[index] = value;
  }

  /** How many of its ascending numbers are below `limit`. */
  countBelow(limit: number): number {
    return countBelow(this.#cells, limit, this.length);
  }

  view(): Int32Array {
    return this.#cells.subarray(0, this.length);
  }
}

/** Separates a value's text from its bits, where the text alone is not exact. */
export const bitsSeparator = '\0';

/** A value's text, with its bits unless it is a plain integer. */
export const withBits = (text: string, bits: string): string =>
  !bits || /^-?\d+u?l{0,2}$/.test(text) ? text : `${text}${bitsSeparator}${bits}`;

/** C's floating types, by their widths. */
export const floatNames: Record<number, string> = { 16: '_Float16', 32: 'float', 64: 'double', 128: 'long double' };

/** The variable that a target is part of, as the trace spells it. */
export function baseNameOf(target: string): string {
  const bare = target.replace(/^(byte_extract_\w+\(|\([^()]*(\([^()]*\)[^()]*)*\))+/, '');
  return /^[^.[(, ]*(?:(?<=AllocId)\(\d+\))?/.exec(bare)?.[0] ?? '';
}

/** What a format leaves out of a trace. */
export interface Omissions {
  /** Declarations with an initialiser, and much of the initialisation of globals. */
  hiddenSteps?: boolean;
  branches?: boolean;
  /** The steps that only repeat what an assignment has left alone. */
  echoes?: boolean;
  /** Any pointer that is not to the start of a variable. */
  pointerTargets?: boolean;
}

/** The target and value of a write that may or may not have hit its variable. */
export const unplaced = '?';

/** How CBMC writes an address when it does not say of what. */
export const unnamedAddress = '&{  }';

/** A trace as it was recorded, in columns. Targets and values are in CBMC's notation, a character per byte. */
export class Steps {
  readonly sites: Site[] = [];
  readonly texts: string[] = [''];
  readonly siteIds = new Column();
  readonly targetIds = new Column();
  readonly valueIds = new Column();

  constructor(readonly omits: Omissions = {}) {}

  get length(): number {
    return this.siteIds.length;
  }

  /** Whether the trace says which variable a write is to, and not just what that is called. */
  get hasIdentifiers(): boolean {
    return this.sites.some((site) => site.kind === 'assignment' && site.identifier);
  }

  truncate(length: number): void {
    for (const column of [this.siteIds, this.targetIds, this.valueIds]) column.length = length;
  }

  push(site: number, target = 0, value = 0): void {
    this.siteIds.push(site);
    this.targetIds.push(target);
    this.valueIds.push(value);
  }

  site(step: number): Site {
    const site = this.sites[this.siteIds.at(step)];
    if (!site || step >= this.length) throw new RangeError(`The trace has no step ${step}.`);
    return site;
  }

  target(step: number): string {
    return this.texts[this.targetIds.at(step)] ?? '';
  }

  value(step: number): string {
    return this.texts[this.valueIds.at(step)] ?? '';
  }
}

/** Fills `Steps` from sites and texts that come one by one. */
export class StepWriter {
  readonly steps: Steps;
  readonly #sites = new Map<string, number>();
  readonly #texts = new Map<string, number>([['', 0]]);

  constructor(omits: Omissions) {
    this.steps = new Steps(omits);
  }

  add(site: Site, target = '', value = ''): void {
    const { sites, texts } = this.steps;
    const text = (own: string): number => getOrCreate(this.#texts, own, () => texts.push(own) - 1);
    const id = getOrCreate(this.#sites, JSON.stringify(site), () => sites.push(site) - 1);
    this.steps.push(id, text(target), text(value));
  }
}

/** A counterexample that is ready to be read. */
export type StepReader = (options?: ReadOptions) => Promise<Steps>;

export interface ReadOptions {
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}
