import { getOrCreate, only } from '../../model/collections';
import type { RecordedLocation } from '../../model/location';
import type { Body, RustOutline } from '../../source/rust/outline';
import { holds, type Position, positionOf } from '../../source/rust/position';
import type { Frame } from '../../model/calls';
import type { Execution } from '../../trace/execution';
import type { SourceFile } from '../../program/sources';
import { rust } from './language';
import type { RustSources, Unit } from './sources';

/** The source of a function that a trace calls. */
export interface Code {
  file: SourceFile<RustOutline>;
  unit: Unit;
  body: Body;
}

const contractClause = /^(kani::)?(requires|ensures|modifies|recursion)$/;
const wrapperName = /::\{closure#\d+\}$|::kani_\w+(::<.*>)?$/;

export const positionAt = ({ line, column }: RecordedLocation): Position => positionOf(line, column);

/** Finds the code that each call runs, and the calls that are only Kani's way of running another's contract. */
export class Bodies {
  readonly #code = new Map<string, Code | undefined>();
  readonly #hosts = new Map<Frame, Frame | undefined>();
  readonly #wrappers = new Map<Frame, Frame[]>();

  constructor(
    private readonly execution: Execution,
    private readonly sources: RustSources,
    private readonly showInternals: boolean,
  ) {
    for (const frame of execution.frames) this.#hosts.set(frame, this.#findHost(frame));
  }

  hostOf(frame: Frame): Frame | undefined {
    return this.#hosts.get(frame);
  }

  /** A call, and the wrappers that run its code, in the order in which they begin. */
  familyOf(host: Frame): Frame[] {
    return [host, ...(this.#wrappers.get(host) ?? [])];
  }

  codeOf(frame: Frame): Code | undefined {
    const host = this.#hosts.get(frame) ?? frame;
    return getOrCreate(this.#code, host.callee.identifier, () => this.#findCode(host));
  }

  #findHost(frame: Frame): Frame | undefined {
    if (this.showInternals) return frame;
    if (rust.isLibrary(frame.callee)) return undefined;
    if (this.codeOf(frame)?.body.closure) return frame;
    const host = wrapperName.test(frame.callee.displayName) ? this.#shownCaller(frame) : undefined;
    if (!host || !hasContract(this.codeOf(host)?.body)) return this.#isDerived(frame) ? undefined : frame;
    getOrCreate(this.#wrappers, host, () => []).push(frame);
    return host;
  }

  #shownCaller({ parent }: Frame): Frame | undefined {
    let caller = parent;
    while (caller && !this.#hosts.get(caller)) caller = caller.parent;
    return caller && this.#hosts.get(caller);
  }

  /** What `#[derive]` writes is located at the name of its trait. */
  #isDerived(frame: Frame): boolean {
    const { location } = frame.callee;
    const text = location && !this.codeOf(frame) && this.sources.fileOf(location).outline?.lines[location.line - 1];
    return !!text && /\bderive\s*\(|^\s*([\w:]+,\s*)+$/.test(text);
  }

  #findCode(frame: Frame): Code | undefined {
    const { location, displayName } = frame.callee;
    const isClosure = /\{closure#\d+\}$/.test(displayName);
    const declared =
      location && this.#codeAt(location, (body) => !!body.closure === isClosure && beginsAt(body, location));
    if (!declared || isClosure) return declared;
    // A function that is stubbed keeps its name and place, but runs the lines of the stub.
    const first = frame.body < this.execution.steps.length && this.execution.steps.site(frame.body).location;
    const stub = first && this.#codeAt(first, (body) => !body.closure && holds(body.range, positionAt(first)));
    return stub || declared;
  }

  #codeAt(location: RecordedLocation, matches: (body: Body) => boolean): Code | undefined {
    const file = this.sources.fileOf(location);
    const found = file.outline?.functions.filter(matches) ?? [];
    const body = only(found) ?? found.findLast(({ range }) => holds(range, positionAt(location)));
    const unit = body && !file.outline?.unclearLines.has(body.first) && this.sources.unitOf(file);
    return body && unit ? { file, unit, body } : undefined;
  }
}

export const hasContract = (body: Body | undefined): boolean =>
  !body?.closure && !!body?.item?.attributes.some(({ name }) => contractClause.test(name));

/** A function that an attribute rewrites is located at that attribute. */
function beginsAt({ first, item, closure }: Body, location: RecordedLocation): boolean {
  if (first === location.line) return true;
  return !closure && !!item?.attributes.some(({ range }) => holds(range, positionAt(location)));
}
