import type { Trace } from '../../languages/inspector';
import { entryPoint } from '../../model/calls';
import { largestRealObject } from '../../model/native-test';
import { type MemoryObject, type Value, wholeOf } from '../../trace/values';
import { NativeLayout } from './layout';
import { comment, Items } from './values';

/** What the pointers among a test's values lead to: the objects that it makes, and those that have a name. */
export class Targets {
  readonly items: Items;
  readonly addressed = new Set<string>();
  readonly #layout = new NativeLayout();
  readonly #numbers = new Map<MemoryObject, number>();

  /** @param filledAt the step before which an object has the contents that it is made with */
  constructor(
    private readonly trace: Trace,
    private readonly filledAt: (object: MemoryObject) => number,
  ) {
    this.items = new Items(trace, this.#layout, (pointer, offset, step) => this.#partFor(pointer, offset, step));
  }

  /** The item for a call that has made an object, or has failed to. */
  allocation(object: MemoryObject | undefined): string {
    return object
      ? `VALUE(POINTER(0, ${this.#numberOf(object)}, 0)), ${comment(this.trace.heap.nameOf(object))}`
      : `VALUE(), ${comment('fails')}`;
  }

  /** Writing one may add others. */
  objects(): string[] {
    const rows: string[] = [];
    for (const [object, number] of this.#numbers)
      rows.push(
        this.items.ofObject(wholeOf(object), this.filledAt(object), `${number}: ${this.trace.heap.nameOf(object)}`),
      );
    return rows;
  }

  get hasVastObjects(): boolean {
    const bytes = [...this.#numbers.keys()].reduce((sum, { type }) => sum + this.#layout.bitsOf(type) / 8n, 0n);
    return bytes > largestRealObject;
  }

  #numberOf(object: MemoryObject): number {
    if (!this.#numbers.has(object)) this.#numbers.set(object, this.#numbers.size);
    return this.#numbers.get(object) ?? 0;
  }

  #partFor(pointer: Value, offset: bigint, step: number): string | undefined {
    const named = (name: string, inside: bigint): string => {
      this.addressed.add(name);
      return `ADDRESS(${offset}, ${JSON.stringify(name)}, ${inside})`;
    };
    if (pointer.kind === 'function') return named(pointer.name, 0n);
    const object = pointer.kind === 'pointer' ? pointer.object : undefined;
    // The solver may give a pointer that nothing follows the number of any object, even of one that is made later.
    if (pointer.kind !== 'pointer' || !object?.variable || object.born >= step) return undefined;
    const { storage, owner, baseName, identifier } = object.variable;
    const inside = (this.#layout.offsetIn(object.type, pointer.offset) ?? pointer.offset) / 8n;
    if (this.trace.heap.blockOf(object) || owner === entryPoint)
      return `POINTER(${offset}, ${this.#numberOf(object)}, ${inside})`;
    return storage === 'static' && /^(?!__CPROVER)\w+$/.test(identifier) ? named(baseName, inside) : undefined;
  }
}
