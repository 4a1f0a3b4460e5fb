import { basename } from 'node:path';
import { getOrCreate } from '../../model/collections';
import type { Callee } from '../../model/steps';
import { type Access, type Call as SourceCall, type Effects, isCall, joined, type Reads } from '../../source/effects';
import type { Statement } from '../../source/outline';
import type { Line } from '../lines';
import { isResult } from '../names';
import type { Assignment, Call, Instruction, ProgramSymbol, Term } from '../program';
import { addressOf, primitive } from '../terms';
import { allReads, conjunctsIn, readsNamedBy } from './checks';
import type { Dialect } from './dialect';

type Compiled = Omit<Instruction, 'kind' | 'isStop' | 'successors'>;

const plain = (name: string): Access => ({ text: name, names: [name], members: [], route: 'direct' });

/** Makes an instruction of what the statements on a line read and write, as far as their text tells. */
export class LineCompiler {
  readonly #effects: Effects[] | undefined;
  readonly #calls = new Map<SourceCall, Call>();
  #doubt: string | undefined;

  /** @param written the variables that the trace writes on this line, the verifier's own among them */
  constructor(
    private readonly line: Line,
    private readonly dialect: Dialect,
    private readonly written: readonly ProgramSymbol[],
    private readonly callees: readonly Callee[],
  ) {
    const all = line.statements?.map((statement) => dialect.effectsOf(statement));
    this.#effects = all?.every((effects) => effects !== undefined) ? all : undefined;
  }

  compile(): Compiled {
    const [effects, { dialect, line }] = [this.#effects, this];
    if (!effects) return { assignments: [], calls: [], isOpaque: true, decidesItself: true, doubt: this.#whyOpaque() };
    const { statements = [] } = line;
    const made = effects.flatMap(({ calls }) => calls);
    const words = new Set(
      statements.flatMap(({ names }) => names.flatMap((name) => [...(dialect.wordsBehind?.(name) ?? [])])),
    );
    const assignments = [
      ...effects.flatMap((one) => this.#assignmentsOf(one)),
      ...made.flatMap((call) => this.#effectsOfCall(call)),
    ];
    const hasMacro = made.some(({ callee }) => this.#wordsOf(callee));
    const mayThrow = statements.some((one) => dialect.mayThrow?.(one));
    const isTest = ({ kind, successors }: Statement): boolean => kind === 'switch' || new Set(successors).size > 1;
    const decidesItself =
      hasMacro ||
      mayThrow ||
      made.some((call) => this.#callOf(call).through) ||
      made.some((call) => !this.#callOf(call).callee && !dialect.isHarmless(call.callee)) ||
      effects.some((one) => one.isConditional && (one.calls.length > 0 || one.assignments.length > 1)) ||
      statements.some(
        (one) => isTest(one) && one.successors.some((next) => next.kind !== 'loop' && statements.includes(next)),
      );
    const tested = effects.filter(
      (one, index) => dialect.isCoarse || one.isConditional || hasMacro || isTest(statements[index] as Statement),
    );
    const deciding = [
      ...tested.map(({ reads }) => this.#value(reads)),
      ...(dialect.isCoarse ? [primitive('made')] : []),
      ...made.flatMap((call) => this.#callOf(call).through ?? []),
      // What has let a call end as it did has let this line go on.
      ...(mayThrow ? made.map((call) => this.#made(call)) : []),
    ];
    const mayExit = [...made.map(({ callee }) => callee), ...words].some((name) =>
      /^(_?exit|_Exit|abort|longjmp)$/.test(name),
    );
    return {
      condition: primitive('all', ...deciding),
      assignments,
      calls: made.map((call) => this.#callOf(call)),
      assumed: statements.flatMap((statement) => this.#assumedBy(statement)),
      decidesItself,
      mayExit,
      mayLeave: mayExit || mayThrow || ['return', 'goto', 'break', 'continue'].some((word) => words.has(word)),
      doubt: this.#doubt,
    };
  }

  failure(description: string, isInLibrary: boolean): Term | undefined {
    const [effects, { dialect }] = [this.#effects, this];
    if (!effects?.length) return undefined;
    const named =
      !isInLibrary && dialect.isConstant && readsNamedBy(description, effects, (name) => !!dialect.isConstant?.(name));
    const isOfPointer =
      isInLibrary || /pointer|free|deallocated|dead object|mem(cpy|set|move)|region|Index/.test(description);
    // The check of an access is about where it goes, and not about what is there.
    const addresses = effects.flatMap(({ assignments }) => assignments.flatMap(({ base, indexes }) => [base, indexes]));
    const reads = named || (isOfPointer ? allReads(effects) : joined(...effects.map((one) => one.reads), ...addresses));
    const passed = isInLibrary ? effects.flatMap(({ calls }) => calls.map((call) => this.#given(call))) : [];
    return primitive(isOfPointer ? 'valid' : 'all', this.#value({ ...reads, copy: undefined }), ...passed);
  }

  #whyOpaque(): string {
    const { file, number } = this.line;
    const cause = file.outline
      ? `${basename(file.path)}:${number} cannot be analysed`
      : `The source of ${basename(file.path)} is missing or has changed`;
    return `${this.dialect.whyOpaque ?? cause}, so everything before it is kept.`;
  }

  #assignmentsOf({ assignments, result, reads }: Effects): Assignment[] {
    const besides = this.dialect.isCoarse ? [reads] : [];
    const results = result ? this.written.filter((one) => one.holdsResult ?? isResult(one.identifier)) : [];
    return [
      ...assignments.map(({ target, value, base, indexes }) => ({
        target: this.#quoted(target),
        value: this.#value(value, base, indexes, ...besides),
      })),
      ...results.map((symbol) => ({
        target: { kind: 'symbol', symbol } as const,
        value: this.#value(result as Reads, ...besides),
      })),
    ];
  }

  /** A call leaves its result in a temporary. One without lines may write through what it is given, and a macro what it names. */
  #effectsOfCall(call: SourceCall): Assignment[] {
    const own = this.#temporariesOf(call).map((symbol): Assignment => ({
      target: { kind: 'symbol', symbol },
      value: this.#made(call),
    }));
    const words = this.#wordsOf(call.callee);
    const hidden = [...(words ?? [])].flatMap((word) =>
      this.#effectsOfCall({ callee: word, args: [] }).filter(({ target }) => target.kind === 'symbol'),
    );
    if (this.dialect.isHarmless(call.callee) || this.dialect.bodyOf(call.callee)) return [...own, ...hidden];
    const value = this.#given(call);
    const named = words ? [...[...words].map(plain), ...call.args.flatMap(({ accesses }) => accesses)] : [];
    return [
      ...own,
      ...hidden,
      { target: value, value },
      ...named.map((access) => ({ target: this.#quoted(access), value: this.#made(call) })),
    ];
  }

  #assumedBy(statement: Statement): Term[] {
    const texts = statement.calls.flatMap(({ callee, args }) =>
      /(^|_|::|\.)assume$/.test(callee) ? conjunctsIn(args[0] ?? '') : [],
    );
    return texts.flatMap((code) => {
      const effects = this.dialect.effectsOf({ ...statement, code });
      return effects
        ? this.#value({
            ...allReads([effects]),
            calls: effects.calls.filter(({ callee }) => !callee.endsWith('assume')),
          })
        : [];
    });
  }

  /** @param besides what it depends on, though it may be a copy */
  #value({ accesses, calls, copy, texts, isAddress }: Reads, ...besides: Reads[]): Term {
    const all = joined({ accesses, calls }, ...besides);
    const termOf = (one: Access | SourceCall): Term =>
      isCall(one) ? this.#resultOf(one) : one.isAddress ? addressOf(this.#quoted(one)) : this.#quoted(one);
    const others = [...all.accesses, ...all.calls].filter((one) => one !== copy).map(termOf);
    const made = all.calls.length > 0 && !copy ? [primitive('made')] : [];
    const rest = this.dialect.isCoarse && !isAddress ? [primitive('behind', ...others), ...made] : others;
    return copy ? primitive('copy', termOf(copy), ...rest) : { kind: 'primitive', name: 'all', operands: rest, texts };
  }

  #quoted(access: Access): Term {
    const words = access.names.flatMap((name) => [...(this.dialect.wordsBehind?.(name) ?? [])]);
    return {
      kind: 'quoted',
      access: { ...access, names: [...access.names, ...words] },
      isFlat: this.dialect.isFlat(access, this.line),
    };
  }

  #resultOf(call: SourceCall): Term {
    const [first, ...others] = this.#temporariesOf(call).map((symbol): Term => ({ kind: 'symbol', symbol }));
    return !first ? this.#made(call) : others.length > 0 ? primitive('all', first, ...others) : first;
  }

  #made(call: SourceCall): Term {
    const [own, words] = [this.#callOf(call), this.#wordsOf(call.callee)];
    if (this.dialect.isChoice(call.callee)) return { kind: 'choice', source: call.callee };
    const result: Term = { kind: 'result', call: own };
    if (own.callee && this.callees.some((callee) => own.matches(callee)))
      return this.dialect.bodyOf(call.callee) || !this.dialect.isCoarse
        ? result
        : primitive('copy', result, this.#given(call));
    const hidden = [...(words ?? [])].flatMap((word) =>
      this.#temporariesOf({ callee: word, args: [] }).map((symbol): Term => ({ kind: 'symbol', symbol })),
    );
    return primitive('all', result, this.#given(call), ...hidden);
  }

  /** What a call gives to code that has no lines. */
  #given(call: SourceCall): Term {
    const [{ args, through }, words] = [call, this.#wordsOf(call.callee)];
    if (words)
      this.#doubt = `${call.callee} at ${basename(this.line.file.path)}:${this.line.number} is a macro, so all that it names is kept.`;
    const operands = [...args, ...(through ? [through] : [])].map((reads) => this.#value(reads));
    return primitive(
      this.dialect.isHarmless(call.callee) && !words && !this.dialect.isCoarse ? 'all' : 'behind',
      ...operands,
    );
  }

  #callOf(call: SourceCall): Call {
    return getOrCreate(this.#calls, call, () => {
      const { dialect } = this;
      const isNamed =
        !!dialect.bodyOf(call.callee) || this.callees.some((callee) => dialect.isCalled(callee, call.callee));
      const named = this.#effects?.flatMap(({ calls }) => calls.map(({ callee }) => callee)) ?? [];
      // A call that the line does not name is made through a pointer, a macro or a library.
      const isOther = (callee: Callee): boolean =>
        !dialect.isHarmless(call.callee) && !named.some((name) => dialect.isCalled(callee, name));
      const isMacro = !!this.#wordsOf(call.callee);
      return {
        callee: isNamed && !isMacro ? call.callee : undefined,
        matches: (callee) =>
          dialect.isCalled(callee, call.callee) || ((isMacro || !isNamed) && (isMacro || isOther(callee))),
        args: isMacro ? [] : (dialect.passedBy?.(call) ?? call.args).map((reads) => this.#value(reads)),
        through:
          (isNamed && !dialect.isVirtual?.(call.callee)) || !call.through || dialect.isHarmless(call.callee)
            ? undefined
            : this.#value(call.through),
      };
    });
  }

  #wordsOf(name: string): ReadonlySet<string> | undefined {
    return /^(assert|alloca)$/.test(name) ? undefined : this.dialect.wordsBehind?.(name);
  }

  /** With as many as the line has calls of that function, each has its own. */
  #temporariesOf(call: SourceCall): ProgramSymbol[] {
    const all = this.written.filter(({ baseName }) => baseName.replace(/\$\d+$/, '') === `return_value_${call.callee}`);
    const namesakes = this.#effects?.flatMap(({ calls }) => calls.filter(({ callee }) => callee === call.callee)) ?? [];
    const index = namesakes.indexOf(call);
    return all.length === namesakes.length && index >= 0 ? all.slice(index, index + 1) : all;
  }
}
