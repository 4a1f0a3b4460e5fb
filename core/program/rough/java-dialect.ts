import { getOrCreate, groupBy } from '../../model/collections';
import { isPlatformClass, methodName, nondetObject, parseMethod, thrown } from '../../model/java-names';
import type { Calls, Frame } from '../../model/calls';
import type { Callee, Site, Steps } from '../../model/steps';
import { type Call, type Effects, joined, type Reads } from '../../source/effects';
import { constructorName } from '../../source/java/effects';
import type { JavaFunction, JavaOutline } from '../../source/java/outline';
import type { JavaStatement } from '../../source/java/statements';
import type { Line, Lines } from '../lines';
import type { ProgramSymbol } from '../program';
import type { SourceFile, Sources } from '../sources';
import type { Dialect } from './dialect';

const isLambda = (callee: Callee): boolean => methodName(callee).startsWith('lambda$');
const isUsers = (method: string): boolean => !isPlatformClass(parseMethod(method)?.owner ?? 'java.');

/** What the text of Java says of a trace's calls. A name stands for all methods of that name, and for any lambda. */
export class JavaDialect implements Dialect {
  readonly whyOpaque: string | undefined;
  readonly #methods: Map<string, { file: SourceFile; method: JavaFunction }[]>;
  /** By name, a call of each method. */
  readonly #frames: Map<string, Frame[]>;
  readonly #throwers = new Set<string>();
  readonly #passed = new Map<Call, Reads[]>();

  constructor(
    steps: Steps,
    calls: Calls,
    sources: Sources<JavaOutline>,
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
    this.whyOpaque = doubtOf(steps, calls.frames, sources);
  }

  effectsOf({ effects, isElusive }: JavaStatement): Effects | undefined {
    return isElusive || this.whyOpaque ? undefined : effects;
  }

  isCalled(callee: Callee, name: string): boolean {
    if (callee.identifier === nondetObject) return name.startsWith('nondetWith');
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
}

/** Why the text of a trace's lines cannot tell what they depend on, if it cannot. */
function doubtOf(steps: Steps, frames: Frame[], sources: Sources<JavaOutline>): string | undefined {
  const { sites } = steps;
  const writes = sites.flatMap((site) => (site.kind === 'assignment' ? site : []));
  const statementsOf = (some: Site[]): JavaStatement[] =>
    some.flatMap(({ location }) => (location && sources.fileOf(location).outline?.statements.get(location.line)) ?? []);

  const locals = writes.filter(
    ({ identifier, baseName }) =>
      baseName !== 'this' && /\).*::/.test(identifier) && isUsers(identifier.replace(/(\).*?)::.*/, '$1')),
  );
  const declares = statementsOf(sites).some(({ kind }) => kind === 'declaration');
  if ((locals.length > 0 || declares) && locals.every(({ baseName }) => /^arg\d+[a-z]$|_tmp\d+$/.test(baseName)))
    return 'The classes were compiled without -g';

  if (
    frames.some(
      ({ callee, parent }) => isUsers(callee.identifier) && parent?.parent && !isUsers(parent.callee.identifier),
    )
  )
    return 'A library calls back into the program';

  const isInitial = ({ location }: Site): boolean => !!location?.function?.includes('.<clinit>');
  const changed = writes.filter((site) => !site.hidden && /^java::[^:]+$/.test(site.identifier) && !isInitial(site));
  const read = statementsOf(writes.filter(isInitial)).flatMap(({ effects }) => effects.reads.accesses);
  if (changed.some(({ baseName }) => read.some(({ names }) => names.includes(baseName))))
    return 'The initialiser of a class reads a field that changes';

  const isImplicit = (site: Site): boolean =>
    !!sources.statementsAt(site.location) && !statementsOf([site]).some(({ throws }) => throws);
  // A `finally` throws again what it has held up.
  const firsts = new Map<string, Site>();
  for (let step = 0; step < steps.length; step++) {
    const site = steps.site(step);
    if (site.kind === 'assignment' && site.identifier === thrown) getOrCreate(firsts, steps.value(step), () => site);
  }
  return [...firsts.values()].some(isImplicit) ? 'An exception is thrown that the source does not show' : undefined;
}
