import { type Site, type Steps, unplaced } from '../../model/steps';
import type { ArrayType, Type } from '../../program/types';
import { isNull, itemsOf, numberOf, splitRoot } from './notation';
import { type Shape, type Shapes, textField } from './shapes';
import { char } from './types';

export const objectPrefix = 'symex_dynamic::dynamic_object$';
export const literalPrefix = 'literal$';

/** `origin` is the step of JBMC's whose value is written. */
type Common = Pick<Site, 'thread' | 'location'> & { origin: number };

/** Rewrites JBMC's writes to the heap as writes to objects and arrays of Java. Those of an allocation are hidden. */
export class HeapWriter {
  /** The steps of JBMC's that only repeat an array after a write to one element. */
  readonly echoes = new Set<number>();
  readonly #born = new Set<Shape>();
  readonly #filled = new Set<Shape>();

  constructor(
    private readonly recorded: Steps,
    private readonly shapes: Shapes,
    private readonly add: (origin: number, site: Site, target: string, value: string) => void,
  ) {}

  /** A value in normalised steps: a number's bits, `NULL`, or `&` and an object's name. */
  spell(value: string, type: Type): string {
    if (type.kind !== 'pointer') return numberOf(value, type, !!this.recorded.omits.pointerTargets);
    if (isNull(value)) return 'NULL';
    const target = this.shapes.of(splitRoot(value.replace(/\0.*/, '')).root);
    return target ? `&${target.name}` : unplaced;
  }

  /** Gives the last step that it has dealt with, or nothing if the step writes no object. */
  take(step: number, common: Common): number | undefined {
    const { root, path } = splitRoot(this.recorded.target(step));
    const owner = this.shapes.ownerOf(root);
    if (owner?.type.kind === 'array') return this.#elements(owner, owner.type, step, common);
    const shape = this.shapes.of(root);
    if (!shape || (shape.isLiteral && !path)) return undefined;
    if (!this.#born.has(shape)) {
      this.#born.add(shape);
      this.#write(shape, '', shape.type.kind === 'array' ? `ARRAY_OF(${zeroOf(shape.type)})` : unplaced, common, true);
      // Fresh memory holds anything until the class is set.
      if (!path) return this.#runFrom(step).at(-1);
    }
    if (!path.endsWith('.@class_identifier')) {
      this.#field(shape, step, common, false);
      return step;
    }
    // The defaults of the fields follow, each once.
    const run = this.#runFrom(step);
    const repeat = run.findIndex((at, index) => run.slice(0, index).some((other) => this.#isSameTarget(at, other)));
    const defaults = repeat < 0 ? run : run.slice(0, repeat);
    for (const at of defaults) this.#field(shape, at, common, !shape.isPlatform);
    return defaults.at(-1);
  }

  /** For a write whose target JBMC has left out, as it has letters beyond ASCII. */
  lose(root: string, common: Common): void {
    const shape = this.shapes.of(root);
    if (shape && this.#born.has(shape)) this.#write(shape, `.${unplaced}`, unplaced, common, false);
  }

  #field(shape: Shape, step: number, common: Common, hidden: boolean): void {
    const [{ root, path }, value] = [splitRoot(this.recorded.target(step)), this.recorded.value(step)];
    const field = shape.fields.find((candidate) => candidate.path === path);
    if (!field) return;
    const text = field.name === textField ? this.shapes.textOf(root, value.replace(/\0.*/, '')) : undefined;
    const units = text?.map((item) => this.spell(item, char));
    const spelled = units
      ? `{ ${units.join(', ')} }`
      : field.name === textField
        ? unplaced
        : this.spell(value, field.type);
    this.#write(shape, `.${field.name}`, spelled, { ...common, origin: step }, hidden);
  }

  /** JBMC repeats a short array element by element after a write to all of it, or at an index that the solver chose. */
  #elements(shape: Shape, { element, length = 0n }: ArrayType, step: number, common: Common): number {
    const { root, path } = splitRoot(this.recorded.target(step));
    const repeated = this.#repetitionAfter(step, root);
    const one = (at: number): void => {
      const index = /^\[(\d+)L?\]\)*$/.exec(splitRoot(this.recorded.target(at)).path)?.[1];
      const value = index ? this.spell(this.recorded.value(at), element) : unplaced;
      if (!index || BigInt(index) < length)
        this.#write(shape, `[${index ?? unplaced}]`, value, { ...common, origin: at }, false);
    };
    if (path) {
      const echo = repeated.find((at) => this.#isSameTarget(at, step));
      const isEcho = echo !== undefined && this.recorded.value(echo) === this.recorded.value(step);
      const echoes = isEcho && repeated.length >= length ? repeated : [];
      one(step);
      for (const at of echoes) this.echoes.add(at);
      return echoes.at(-1) ?? step;
    }
    // The first write to the data of `new` clears it, which its birth has said.
    const isCleared = root.startsWith('dynamic_array') && !this.#filled.has(shape);
    this.#filled.add(shape);
    const items = itemsOf(this.recorded.value(step)) ?? new Map<number, string>();
    const own = repeated.length >= items.size && items.size <= mostRepeated ? repeated.slice(0, items.size) : [];
    if (!isCleared && own.length > 0) for (const at of own) one(at);
    else if (!isCleared) {
      const given = [...items].map(([index, item]) => `[${index}]=${this.spell(item, element)}`);
      this.#write(shape, '', `{ ${given.join(', ')} }`, common, false);
    }
    return own.at(-1) ?? step;
  }

  /** The steps after one that write elements 0, 1, 2 and so on, from the same instruction. */
  #repetitionAfter(step: number, root: string): number[] {
    const { recorded } = this;
    const line = recorded.site(step).location?.line;
    const steps: number[] = [];
    for (let at = step + 1; at < recorded.length && steps.length < mostRepeated; at++) {
      const next = splitRoot(recorded.target(at));
      if (next.root !== root || next.path !== `[${steps.length}L]` || recorded.site(at).location?.line !== line) break;
      steps.push(at);
    }
    return steps;
  }

  #isSameTarget(a: number, b: number): boolean {
    return splitRoot(this.recorded.target(a)).path === splitRoot(this.recorded.target(b)).path;
  }

  /** A step, and those right after it that write the same object. */
  #runFrom(step: number): number[] {
    const { recorded } = this;
    const rootAt = (at: number): string | undefined =>
      at < recorded.length && recorded.site(at).kind === 'assignment' ? splitRoot(recorded.target(at)).root : undefined;
    const run = [step];
    while (rootAt(step + run.length) === rootAt(step)) run.push(step + run.length);
    return run;
  }

  #write(shape: Shape, path: string, value: string, { origin, ...common }: Common, hidden: boolean): void {
    const identifier = (shape.isLiteral ? literalPrefix : objectPrefix) + shape.name;
    const site = {
      ...common,
      hidden,
      kind: 'assignment',
      identifier,
      baseName: shape.name,
      isParameter: false,
    } as const;
    this.add(origin, site, `v${path}`, value);
  }
}

/** The length up to which JBMC treats an array's elements as variables of their own. */
const mostRepeated = 64;

const zeroOf = ({ element }: ArrayType): string => (element.kind === 'pointer' ? 'NULL' : '0');
