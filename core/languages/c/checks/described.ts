// CBMC ends the message of a check with the expression that it is about, in its own spelling.
import type { Expression } from '../../../model/expression';
import type { Term } from '../../../program/program';
import { operandsOf, primitive, quotedName, termsOf, within } from '../../../program/terms';
import { namedMembers } from '../../../program/types';
import { attempt } from '../../../trace/evaluator';
import type { Laid } from '../../../trace/lay';
import type { When } from '../../../trace/terms';
import type { Value } from '../../../trace/values';
import { inUsersWords, withoutCasts } from './quoting';
import { guardedBy, instructionOf, type Scene } from './scene';

/** As a C parser takes it. */
const asC = (text: string): string =>
  text
    .replace(/sizeof\((?:[^()]|\([^()]*\))*\) \/\*(\w+)\*\/ ?/g, '$1')
    .replace(/\/\*.*?\*\/|\w+\$\$/g, '')
    .replace(/\((?:const )?(?:(?:un)?signed|__CPROVER_)[^()]*\[\d+\]\)/g, '');

/** For where no term can be had. */
export const readable = (text: string): string =>
  inUsersWords(withoutCasts({ text: asC(text) })).replace(/\b(\d+)u?l{0,2}\b/g, '$1');

const namesInText = (text: string, enumerators: ReadonlyMap<string, bigint>): string =>
  (
    withoutCasts({ text: asC(text).replace(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/g, '') })
      .replace(/[\w$]+(?=\()/g, '')
      .match(/[\w$.]+/g) ?? []
  )
    .flatMap((word) => (/^\d/.test(word) ? [] : word.split('.')))
    .filter(
      (word) => word && !enumerators.has(word) && !/^(NULL|TRUE|FALSE|__CPROVER_rounding_mode|\$anon\d+)$/.test(word),
    )
    .map((word) => word.replace(/\$\d+$/, ''))
    .join();

function namesIn(term: Term): string[] {
  if (term.kind === 'symbol')
    return term.symbol.baseName === '__CPROVER_rounding_mode' ? [] : [term.symbol.baseName.replace(/\$\d+$/, '')];
  const inner = operandsOf(term).flatMap(namesIn);
  return term.kind === 'field' && !term.member.name.startsWith('$anon') ? [...inner, term.member.name] : inner;
}

/**
 * The terms of some shape that a check may be about: those of the checked instruction that name what the message names,
 * or else the message's own.
 */
export function subjectsOf(scene: Scene, text: string, fits: (term: Term) => boolean): Term[] {
  const { when, execution } = scene;
  const check = instructionOf(scene, when);
  const guarded = check?.kind === 'check' ? guardedBy(check).reverse() : [];
  const shaped = [...within(guarded.slice(0, 1).flatMap(termsOf)), ...within(guarded.slice(1).flatMap(termsOf))].filter(
    fits,
  );
  const wanted = namesInText(text, scene.program.enumerators());
  const numbers = readable(text)
    .match(/\b\d+\b/g)
    ?.join();
  const hasNumbers = (term: Term): number =>
    Number(
      scene
        .nameOf(term, when)
        ?.match(/\b\d+\b/g)
        ?.join() === numbers,
    );
  const named = shaped.filter((term) => namesIn(term).join() === wanted).sort((a, b) => hasNumbers(b) - hasNumbers(a));
  if (named.length > 0) return named;
  const own = scene.termOf(asC(text), execution.frameAt(when.step), when.step);
  return own && fits(own) ? [own] : [];
}

/** Gives parsed text the form that a goto program would have for it. */
export function termFrom(
  expression: Expression,
  { terms, program }: Pick<Laid, 'terms' | 'program'>,
  when: When,
  lookUp: (name: string) => Value | undefined,
): Term {
  const constant = (value: Value | undefined): Term | undefined =>
    value?.kind === 'integer'
      ? { kind: 'constant', bits: BigInt.asUintN(Number(value.type.bits), value.value), type: value.type }
      : undefined;
  const of = (one: Expression): Term => {
    switch (one.kind) {
      case 'name': {
        const value = lookUp(one.name);
        const symbol = value?.kind === 'place' && value.object.variable;
        if (symbol) return { kind: 'symbol', symbol, type: value.type };
        return constant(value) ?? (/^(NULL|true|false|TRUE|FALSE)$/.test(one.name) ? one : quotedName(one.name));
      }
      case 'integer':
      case 'sizeof':
        return constant(terms.load(one, when)) ?? one;
      case 'cast': {
        const type = attempt(() => program.types.resolve(one.type));
        return type ? { kind: 'convert', operand: of(one.operand), type } : { kind: 'unreadable' };
      }
      case 'unary':
        return { ...one, operand: of(one.operand) };
      case 'binary':
        return { ...one, left: of(one.left), right: of(one.right) };
      case 'conditional':
        return { ...one, condition: of(one.condition), then: of(one.then), otherwise: of(one.otherwise) };
      case 'call':
        return primitive(`call ${one.callee}`, ...one.args.map(of));
      case 'index': {
        const [base, index] = [of(one.base), of(one.index)];
        if (terms.evaluate(base, when).type?.kind === 'array') return { kind: 'index', base, index };
        return { kind: 'unary', operator: '*', operand: { kind: 'binary', operator: '+', left: base, right: index } };
      }
      case 'member': {
        const base = of(one.base);
        const { type } = terms.evaluate(base, when);
        const member = type?.kind === 'record' ? namedMembers(type).find(({ name }) => name === one.name) : undefined;
        return member ? { kind: 'field', base, member } : { ...one, base };
      }
      default:
        return one;
    }
  };
  return of(expression);
}
