import { basename } from 'node:path';
import { entryPoint, type Frame } from '../../model/calls';
import { countBelow } from '../../model/collections';
import type { Execution, Variable } from '../execution';
import type { Language, Part } from '../language';
import { type MemoryObject, type Place, type Value, wholeOf } from '../values';
import type { Objects } from './objects';

export interface Block {
  variable: Variable;
  born: number;
  /** Where it was allocated, and the how-manieth block from there it is: `malloc@list.c:11#2`. */
  label: string;
  /** The outermost library call that allocated it. */
  allocator: Frame;
}

const releasers = /^(free|__delete(_array)?|__CPROVER_deallocate)$/;

/** The dynamically allocated objects of a trace, and when they are freed. */
export class Heap {
  readonly blocks: Block[];
  readonly #byVariable: Map<Variable, Block>;
  readonly #releases: Frame[];
  readonly #freedBy = new Map<MemoryObject, Frame>();
  #cursor = 0;

  constructor(
    private readonly execution: Execution,
    private readonly objects: Objects,
    private readonly language: Language,
    private readonly read: (place: Place, step: number) => Value,
  ) {
    const counts = new Map<string, number>();
    const variables = [...execution.variables.values()].filter(({ storage }) => storage === 'heap');
    const blocks = variables.map((variable) => {
      const [born = 0] = variable.writes;
      const { label, allocator } = this.#origin(variable, born);
      counts.set(label, (counts.get(label) ?? 0) + 1);
      return { variable, born, allocator, label, number: counts.get(label) };
    });
    const isProgram = ({ allocator }: Block): boolean =>
      !/^__CPROVER_contracts(?!_is_fresh)/.test(allocator.callee.identifier);
    this.blocks = blocks.filter(isProgram).map(({ number, label, ...rest }) => ({
      ...rest,
      label: counts.get(label) === 1 ? label : `${label}#${number}`,
    }));
    this.#byVariable = new Map(this.blocks.map((block) => [block.variable, block]));
    // `__CPROVER_deallocated` records a release only when the solver chooses to, but the calls are reliable.
    this.#releases = execution.frames
      .filter(({ callee }) => releasers.test(callee.identifier) && language.isLibrary(callee))
      .sort((a, b) => a.end - b.end || 0);
  }

  blockOf({ variable }: MemoryObject): Block | undefined {
    return variable && this.#byVariable.get(variable);
  }

  /** What the user would call an object. */
  nameOf(object: MemoryObject): string {
    const { variable } = object;
    if (!variable) return 'a string literal';
    const name = this.blockOf(object)?.label ?? this.language.variableName(variable);
    return name ?? (variable.owner === entryPoint ? 'an input of the harness' : variable.baseName);
  }

  /** The blocks that exist before `step`, freed ones too. There can be very many. */
  listedAt(step: number): { count: number; at(index: number): Part | undefined } {
    const count = countBelow(
      this.blocks.map(({ born }) => born),
      step,
    );
    const at = (index: number): Part | undefined => {
      const { label, variable } = (index < count && this.blocks[index]) || {};
      return label && variable
        ? { name: label, path: label, value: wholeOf(this.objects.global(variable)) }
        : undefined;
    };
    return { count, at };
  }

  isFreed(object: MemoryObject, step: number): boolean {
    return !!this.releaseOf(object, step);
  }

  /** The call that has freed a block before `step`. */
  releaseOf(object: MemoryObject, step: number): Frame | undefined {
    if (object.variable?.storage !== 'heap') return undefined;
    for (let call = this.#releases[this.#cursor]; call && call.end < step; call = this.#releases[this.#cursor]) {
      this.#cursor++;
      const [argument] = this.objects.parametersOf(call);
      const pointer = argument && this.read(argument, call.body);
      const freed = pointer?.kind === 'pointer' && pointer.object;
      if (freed && !this.#freedBy.has(freed)) this.#freedBy.set(freed, call);
    }
    let release = this.#freedBy.get(object);
    if (!release || release.end >= step) return undefined;
    while (release.parent?.parent && this.language.isLibrary(release.parent.callee)) release = release.parent;
    return release;
  }

  /** The trace lists only some elements of a large block, but `calloc` has cleared them all. */
  isZeroed(object: MemoryObject): boolean {
    return this.blockOf(object)?.allocator.callee.identifier === 'calloc';
  }

  #origin(variable: Variable, born: number): Pick<Block, 'label' | 'allocator'> {
    const { execution, language } = this;
    const { steps } = execution;
    let allocator = execution.frameAt(born);
    const isModel = language.isLibrary(allocator.callee);
    while (isModel && allocator.parent?.parent && language.isLibrary(allocator.parent.callee))
      allocator = allocator.parent;
    // The call behind C++'s `new` has no location of its own.
    let step = isModel && !language.blockName ? allocator.start : born;
    while (step > 0 && (steps.site(step).location?.file ?? '<').startsWith('<')) step--;
    const { file = 'unknown', line = 0 } = steps.site(step).location ?? {};
    const path = (language.aliasesOf?.(allocator.callee)[0] ?? language.functionName(allocator.callee)).split('::');
    const name = isModel
      ? path
          .slice(-2)
          .join('_')
          .replace(/^__CPROVER_\w+(?=is_fresh)|^__(builtin_)?|_array$/g, '')
      : 'heap';
    return {
      allocator,
      label: `${(language.blockName?.(variable) ?? name).replace(/\W/g, '_')}@${basename(file.replaceAll('\\', '/')).replace(/[^\w.-]/g, '_')}:${line}`,
    };
  }
}
