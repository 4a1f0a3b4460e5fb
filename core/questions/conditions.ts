import { isAbsolute, resolve, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { nil, type Tree, tree } from '../formats/goto/model';
import { parseExpression } from '../formats/notation/expressions';
import { type Expression, ExpressionError } from '../model/expression';
import type { Location } from '../model/location';
import { UserError } from '../model/user-error';
import { harnessIn } from '../program/statements';
import { bool, truth } from '../program/synthesis';
import { attempt } from '../trace/evaluator';
import type { Capture } from './captures';
import type { Names } from './compiler';
import { assign, assume, type Edit, type Point } from './edit';
import { constantsOf, firstValueOf } from './first-value';
import type { Site } from './places';
import type { Subject } from './subject';
import { all, choose, constant, integerType, not, test, typeOf } from './trees';

/** An input by the name that an explanation gives it. */
export interface NamedInput {
  name: string;
  capture(): Capture | undefined;
}

/** A variable that has an input from when that is chosen, and one that tells whether it has been. */
interface Held {
  value: Tree;
  isSet: Tree;
  point: Point;
}

const counter = integerType(32n, false);
const mostNamed = 12;
const parse = (text: string): Expression => parseExpression(text, () => false);

const atLine = /^\s*(.+?\.\w+:\d+):(.*)$/s;

/** Whether it takes a counterexample to tell what the names in some conditions stand for. To read one takes time. */
export function needsInputs({ model, run }: Subject, texts: readonly string[]): boolean {
  const plain = constantsOf(model, harnessIn(model, run.harness.name));
  const isPlain = (text: string): boolean =>
    !/[.[*]|->/.test(text) && (text.match(/\b[a-z_]\w*/gi) ?? []).every((word) => plain.has(word));
  return !texts.every((text) => atLine.test(text) || isPlain(text));
}

/** A copy of a program with the conditions of a question in it. */
export class Conditions {
  readonly edit: Edit;
  /** A variable that has the value whose range is asked for, once the inputs are chosen. */
  readonly ranged: Tree;
  readonly #held = new Map<string, Held>();

  constructor(
    private readonly subject: Subject,
    private readonly inputs: readonly NamedInput[],
    private readonly base: string,
    { given, range }: { given: readonly string[]; range?: string },
  ) {
    this.edit = subject.edit();
    for (const text of given) this.#compiling(text, () => this.#assume(text));
    this.ranged = range === undefined ? nil : this.#compiling(range, () => this.#integer(range));
  }

  get hasInputs(): boolean {
    return this.#held.size > 0;
  }

  /** Whether an execution has chosen all the inputs that are spoken of. */
  get areChosen(): Tree {
    return all([...this.#held.values()].map(({ isSet }) => isSet));
  }

  /** Where `FILE:LINE` begins to run. */
  sitesOf(place: string): Site[] {
    const location = this.#locate(place);
    const sites = this.subject.places.startsOf(location);
    if (sites.length > 0 || this.subject.places.isUncalled(location)) return sites;
    throw new UserError(
      `The program of this proof has no code at ${place}. Give a line with a statement, in a function that it calls.`,
    );
  }

  /** A file goes by its path, or by as much of the end of that as tells it from others. */
  #locate(place: string): Location {
    const [, name, line] = /^(.+):(\d+)$/.exec(place) ?? [];
    if (!name) throw new UserError(`"${place}" is no place. Give it as FILE:LINE.`);
    const [path, known] = [resolve(this.base, name), Object.keys(this.subject.run.inputs ?? {})];
    const [file = path, other] =
      known.includes(path) || isAbsolute(name) ? [path] : known.filter((one) => one.endsWith(sep + name));
    if (other) throw new UserError(`${name} may be ${file} or ${other}. Give more of its path.`);
    return { file, line: Number(line) };
  }

  /** An expression over the inputs, or `FILE:LINE: EXPRESSION`. */
  #assume(text: string): void {
    const [, place, own = text] = atLine.exec(text) ?? [];
    const [{ compiler, places }, expression] = [this.subject, parse(own)];
    if (!place) return void this.#once((names) => compiler.condition(expression, names), true);
    for (const site of this.sitesOf(place))
      this.edit.insert({ ...site, side: 'before' }, assume(compiler.condition(expression, places.namesAt(site))));
  }

  #integer(text: string): Tree {
    const value = this.#once((names) => this.subject.compiler.value(parse(text), names), false);
    if (/^((un)?signedbv|c_bool|c_bit_field|c_enum_tag)$/.test(typeOf(value).id)) return value;
    throw new UserError(`${text} is no integer, and has no range. Ask for one of its members, or give a condition.`);
  }

  /** A variable for what an expression is when the last of its inputs is chosen. What it points to may change later. */
  #once(compile: (names: Names) => Tree, isAssumed: boolean): Tree {
    const used = new Set<Held>();
    const value = compile((expression) => {
      const held = this.#input(expression);
      if (held) used.add(held);
      return held?.value;
    });
    if (used.size === 0) throw new ExpressionError('It names no input.');
    const [kept, isDone] = [this.edit.variable(typeOf(value)), this.edit.variable(bool, truth(false))];
    const areSet = all([...used].map(({ isSet }) => isSet));
    const isDue = all([areSet, not(isDone)]);
    const use = isAssumed ? assume(test('or', not(isDue), value)) : assign(kept, choose(isDue, value, kept));
    for (const { point } of used) this.edit.insert(point, use, assign(isDone, areSet));
    return kept;
  }

  #compiling<T>(text: string, compile: () => T): T {
    try {
      return compile();
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      const names = [...new Set(this.inputs.map(({ name }) => name))].slice(0, mostNamed).join(', ');
      const advice = /:\d+:/.test(text)
        ? 'Use variables that are in scope before that line, and no macros.'
        : `${names ? `The inputs are ${names}. ` : ''}For a variable at a line, give "FILE:LINE: EXPRESSION".`;
      throw new UserError(`"${text.trim()}" cannot be asked. ${error.message} ${advice}`);
    }
  }

  #input(expression: Expression): Held | undefined {
    const named = this.#named(expression);
    const [base, member] = expression.kind === 'member' ? [expression.base, expression.name] : [expression];
    const own = base.kind === 'name' && (!member || !this.#named(base)) ? base.name : undefined;
    const name = named?.name ?? (own && member ? `${own}.${member}` : own);
    if (name === undefined || this.#held.has(name)) return this.#held.get(name ?? '');
    const capture = named?.capture() ?? (own ? this.#ofHarness(expression, own, member) : undefined);
    if (named && !capture) throw new ExpressionError(`The program has no variable for ${name}.`);
    return capture && this.#held.set(name, this.#hold(capture)).get(name);
  }

  #named(expression: Expression): NamedInput | undefined {
    return this.inputs.find(({ name }) =>
      isDeepStrictEqual(
        attempt(() => parse(name)),
        expression,
      ),
    );
  }

  #ofHarness(expression: Expression, name: string, member: string | undefined): Capture | undefined {
    const { model, run, compiler } = this.subject;
    const whole = firstValueOf(name, member, model, harnessIn(model, run.harness.name));
    const names: Names = ({ kind }) => (kind === 'name' ? whole?.value : undefined);
    return whole && { ...whole, value: compiler.value(expression, names) };
  }

  #hold({ point, round, value: chosen }: Capture): Held {
    const { edit } = this;
    const [rounds, isSet] = [edit.variable(counter, constant(0n, counter)), edit.variable(bool, truth(false))];
    const value = edit.variable(typeOf(chosen));
    const isNow = test('=', rounds, constant(BigInt(round), counter));
    edit.insert(
      point,
      assign(rounds, tree('+', [rounds, constant(1n, counter)], { type: counter })),
      assign(value, choose(isNow, chosen, value)),
      assign(isSet, test('or', isSet, isNow)),
    );
    return { value, isSet, point };
  }
}
