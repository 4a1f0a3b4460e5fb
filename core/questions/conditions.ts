import { isAbsolute, resolve, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type GotoInstruction, nil, textOf, type Tree, tree } from '../formats/goto/model';
import { parseExpression } from '../formats/notation/expressions';
import { getOrCreate } from '../model/collections';
import { type Expression, ExpressionError } from '../model/expression';
import type { Location } from '../model/location';
import { UserError } from '../model/user-error';
import { harnessIn } from '../program/statements';
import { bool, truth } from '../program/synthesis';
import { attempt } from '../trace/evaluator';
import type { Capture } from './captures';
import { assign, assume, type Edit } from './edit';
import type { Site } from './places';
import type { Subject } from './subject';
import { all, choose, constant, integerType, not, test, typeOf } from './trees';

/** An input by the name that an explanation gives it. */
export interface NamedInput {
  name: string;
  capture(): Capture | undefined;
}

/** A variable that has an input from when that is chosen, and one that tells whether it has been. */
export interface Held {
  value: Tree;
  isSet: Tree;
  capture: Capture;
}

const counter = integerType(32n, false);

/** Puts the conditions of a question into one copy of a program. */
export class Conditions {
  readonly #held = new Map<string, Held>();

  constructor(
    private readonly subject: Subject,
    private readonly inputs: readonly NamedInput[],
    private readonly base: string,
    readonly edit: Edit = subject.edit(),
  ) {}

  /** Whether an execution has chosen all the inputs that are spoken of. */
  get areMet(): Tree {
    return all([...this.#held.values()].map(({ isSet }) => isSet));
  }

  /** An expression over the inputs, or `FILE:LINE: EXPRESSION`. */
  add(text: string): void {
    const [, place, own = text] = /^\s*(.+?\.\w+:\d+):(.*)$/s.exec(text) ?? [];
    const { compiler, places } = this.subject;
    this.#compiling(text, () => {
      const expression = parseExpression(own, () => false);
      for (const site of place ? this.sitesOf(place) : [])
        this.edit.insert({ ...site, side: 'before' }, assume(compiler.condition(expression, places.namesAt(site))));
      if (place) return;
      const used = new Set<Held>();
      const condition = compiler.condition(expression, (one) => this.#input(one, used));
      const guarded = assume(test('or', not(all([...used].map(({ isSet }) => isSet))), condition));
      if (used.size === 0) throw new ExpressionError('It names no input.');
      for (const { capture } of used) this.edit.insert(capture.point, guarded);
    });
  }

  /** An expression over the inputs, for a question about its value. */
  valueOf(text: string): Tree {
    return this.#compiling(text, () =>
      this.subject.compiler.value(
        parseExpression(text, () => false),
        (one) => this.#input(one, new Set()),
      ),
    );
  }

  /** Where `FILE:LINE` begins to run. A file goes by its path, or by as much of the end of that as tells it from others. */
  sitesOf(place: string): Site[] {
    const location = this.locate(place);
    const sites = this.subject.places.startsOf(location);
    if (sites.length > 0 || this.subject.places.isUncalled(location)) return sites;
    throw new UserError(
      `The program of this proof has no code at ${place}. Give a line with a statement, in a function that it calls.`,
    );
  }

  locate(place: string): Location {
    const [, name, line] = /^(.+):(\d+)$/.exec(place) ?? [];
    if (!name) throw new UserError(`"${place}" is no place. Give it as FILE:LINE.`);
    const [path, known] = [resolve(this.base, name), Object.keys(this.subject.run.inputs ?? {})];
    const [file = path, other] =
      known.includes(path) || isAbsolute(name) ? [path] : known.filter((one) => one.endsWith(sep + name));
    if (other) throw new UserError(`${name} may be ${file} or ${other}. Give more of its path.`);
    return { file, line: Number(line) };
  }

  #compiling<T>(text: string, compile: () => T): T {
    try {
      return compile();
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      const names = [...new Set(this.inputs.map(({ name }) => name))].slice(0, 12).join(', ');
      const advice = /:\d+:/.test(text)
        ? 'Use variables that are in scope before that line, and no macros.'
        : `${names ? `The inputs are ${names}. ` : ''}For another variable, give "FILE:LINE: EXPRESSION".`;
      throw new UserError(`"${text.trim()}" cannot be asked. ${error.message} ${advice}`);
    }
  }

  #input(expression: Expression, used: Set<Held>): Tree | undefined {
    const named = this.inputs.find(({ name }) =>
      isDeepStrictEqual(
        attempt(() => parseExpression(name, () => false)),
        expression,
      ),
    );
    const name = named?.name ?? (expression.kind === 'name' ? expression.name : undefined);
    const capture =
      name === undefined
        ? undefined
        : (this.#held.get(name)?.capture ?? (named ? named.capture() : this.#ofHarness(expression)));
    if (named && !capture) throw new ExpressionError(`The program has no variable for ${named.name}.`);
    if (!capture || name === undefined) return undefined;
    const held = getOrCreate(this.#held, name, () => this.#hold(capture));
    used.add(held);
    return held.value;
  }

  /** Without a counterexample, a variable of the harness stands for its first value. */
  #ofHarness(expression: Expression): Capture | undefined {
    const { model, places, run } = this.subject;
    const owner = harnessIn(model, run.harness.name);
    const body = model.functions.get(owner) ?? [];
    const subjectOf = (one: GotoInstruction): Tree => one.code.operands[0] ?? nil;
    const isIt = (one: GotoInstruction): boolean =>
      expression.kind === 'name' &&
      model.symbols.get(textOf(subjectOf(one), 'identifier'))?.baseName === expression.name;
    const declared = body.find((one) => one.kind === 'declare' && isIt(one));
    if (!declared) {
      const value = body[0] && places.namesAt({ owner, instruction: body[0] })(expression);
      const isParameter = value && textOf(value, 'identifier').startsWith(`${owner}::`);
      return isParameter && body[0] ? { point: { instruction: body[0], side: 'before' }, round: 1, value } : undefined;
    }
    const mentions = (one: Tree): boolean =>
      textOf(one, 'identifier') === textOf(subjectOf(declared), 'identifier') || one.operands.some(mentions);
    const next = body
      .slice(body.indexOf(declared) + 1)
      .find(({ code, condition }) => mentions(code) || mentions(condition));
    const isSet =
      next &&
      (next.kind === 'assign' || next.kind === 'call') &&
      isIt(next) &&
      !next.code.operands.slice(1).some(mentions);
    return { point: { instruction: isSet ? next : declared, side: 'after' }, round: 1, value: subjectOf(declared) };
  }

  #hold(capture: Capture): Held {
    const { edit } = this;
    const [rounds, isSet] = [edit.variable(counter, constant(0n, counter)), edit.variable(bool, truth(false))];
    const value = edit.variable(typeOf(capture.value));
    const isNow = test('=', rounds, constant(BigInt(capture.round), counter));
    edit.insert(
      capture.point,
      assign(rounds, tree('+', [rounds, constant(1n, counter)], { type: counter })),
      assign(value, choose(isNow, capture.value, value)),
      assign(isSet, test('or', isSet, isNow)),
    );
    return { value, isSet, capture };
  }
}
