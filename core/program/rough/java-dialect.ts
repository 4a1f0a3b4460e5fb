import { getOrCreate, groupBy } from '../../model/collections';
import { isPlatformClass, methodName, parseMethod, thrown } from '../../model/java-names';
import type { Calls, Frame } from '../../model/calls';
import type { Callee, Steps } from '../../model/steps';
import { type Call, type Effects, joined, type Reads } from '../../source/effects';
import { constructorName } from '../../source/java/effects';
import type { JavaFunction, JavaOutline } from '../../source/java/outline';
import type { JavaStatement } from '../../source/java/statements';
import type { Line, Lines } from '../lines';
import type { ProgramSymbol } from '../program';
import type { SourceFile, Sources } from '../sources';
import type { Dialect } from './dialect';

const isLambda = (callee: Callee): boolean => methodName(callee).startsWith('lambda$');
const isUsers = ({ callee }: Frame): boolean => !isPlatformClass(parseMethod(callee.identifier)?.owner ?? 'java.');

/** What the text of Java says of a trace's calls. A name stands for all methods of that name, and for any lambda. */
export class JavaDialect implements Dialect {
  readonly whyOpaque: string | undefined;
  readonly #methods: Map<string, { file: SourceFile; method: JavaFunction }[]>;
  /** By name, a call of each method. */
  readonly #frames: Map<string, Frame[]>;
  readonly #throwers = new Set<string>();
  readonly #passed = new Map<Call, Reads[]>();

  constructor(
    private readonly steps: Steps,
    calls: Calls,
    private readonly sources: Sources<JavaOutline>,
    private readonly lines: Lines,
  ) {
    const all = sources.files.flatMap((file) => file.outline?.functions.map((method) => ({ file, method })) ?? []);
    this.#methods = groupBy(all, ({ method }) => method.name);
    const samples = new Map(calls.frames.map((frame) => [frame.callee.identifier, frame]));
    this.#frames = groupBy([...samples.values()], ({ callee }) => methodName(callee));
    for (let size = -1; size < this.#throwers.size;) {
      size = this.#throwers.size;
      for (const { method } of all)
        if (method.statements.some((one) => this.mayThrow(one))) this.#throwers.add(method.name);
    }
    this.whyOpaque = this.#whyOpaque(calls.frames);
  }

  effectsOf({ effects, isElusive }: JavaStatement): Effects | undefined {
    return isElusive || this.whyOpaque ? undefined : effects;
  }

  isCalled(callee: Callee, name: string): boolean {
    return methodName(callee) === name || (isLambda(callee) && this.#mayBeLambda(name));
  }

  bodyOf(name: string): Line[] | undefined {
    const methods = [...(this.#methods.get(name) ?? []), ...((this.#mayBeLambda(name) && this.#methods.get('')) || [])];
    const lines = methods.flatMap(({ file, method }) =>
      method.statements.map(({ first }) => this.lines.at(file, first)),
    );
    return this.#methods.has(name) && lines.length > 0 ? lines : undefined;
  }

  isChoice(): boolean {
    return false;
  }

  isHarmless(name: string): boolean {
    return /^(assume|nondet\w+|print(ln|f)?)$/.test(name);
  }

  isAddressed(): boolean {
    return false;
  }

  /** JBMC declares a variable long before its scope, and the numbers in its name are no blocks. */
  declarationOf({ storage }: ProgramSymbol): Partial<ProgramSymbol> | undefined {
    return storage === 'local' ? { scope: { first: -1, last: Infinity } } : undefined;
  }

  isFlat(): boolean {
    return false;
  }

  isVirtual(name: string): boolean {
    return name !== constructorName && (this.#methods.get(name)?.length !== 1 || this.#mayBeLambda(name));
  }

  mayThrow({ throws, calls }: JavaStatement): boolean {
    const isThrower = (name: string): boolean =>
      this.#throwers.has(name) || (this.#throwers.has('') && this.#mayBeLambda(name));
    return throws || calls.some(({ callee }) => isThrower(callee));
  }

  /**
   * The compiler adds parameters to lambdas and to some constructors, and gathers variable arguments. Each of those
   * may come from anything that the call is given.
   */
  passedBy(call: Call): Reads[] {
    return getOrCreate(this.#passed, call, () => {
      const own = [...(call.through ? [call.through] : []), ...call.args];
      const frames = this.#frames.get(call.callee) ?? [];
      const isPlain =
        !this.#mayBeLambda(call.callee) && this.#methods.get(call.callee)?.every(({ method }) => method.parameters);
      const fitting = [own, call.args].find((passed) =>
        frames.every(
          ({ callee, start, body }) =>
            parseMethod(callee.identifier)?.parameters.length === call.args.length &&
            body - start - 1 === passed.length,
        ),
      );
      if (isPlain && fitting) return fitting;
      const { accesses, calls } = joined(...own);
      return [{ accesses: accesses.map((one) => ({ ...one, route: 'indirect', isUnstable: true })), calls }];
    });
  }

  /** An interface's method has no statements, if it is in the sources at all. */
  #mayBeLambda(name: string): boolean {
    const isAbstract = this.#methods.get(name)?.some(({ method }) => method.statements.length === 0);
    return name !== constructorName && !this.isHarmless(name) && (isAbstract ?? !this.#frames.has(name));
  }

  #whyOpaque(frames: Frame[]): string | undefined {
    const writes = this.steps.sites.flatMap((site) => (site.kind === 'assignment' ? site : []));
    const parameters = writes.filter(
      ({ isParameter, baseName, identifier }) =>
        isParameter &&
        baseName !== 'this' &&
        !isPlatformClass(parseMethod(identifier.replace(/::[^:]+$/, ''))?.owner ?? 'java.'),
    );
    const isNameless = ({ baseName }: { baseName: string }): boolean => /^arg\d+[a-z]$/.test(baseName);
    if (parameters.some(isNameless) && !writes.some(({ identifier }) => /::\d+::[^:$]+$/.test(identifier)))
      return 'The classes were compiled without -g';
    if (frames.some((frame) => isUsers(frame) && frame.parent?.parent && !isUsers(frame.parent)))
      return 'A library calls back into the program';
    const isUnwritten = ({ identifier, location }: (typeof writes)[number]): boolean =>
      identifier === thrown && this.#throwers.size === 0 && !!this.sources.statementsAt(location);
    return writes.some(isUnwritten) ? 'An exception is thrown that the source does not show' : undefined;
  }
}
