// The checks of operations on numbers.
import type { Term } from '../../../program/program';
import { operandsOf, rootOf, unconverted } from '../../../program/terms';
import type { Type } from '../../../program/types';
import { code, type Diagnosis, type Fact, say } from '../../diagnosis';
import { operatorOf } from '../spelling';
import { readable, subjectsOf } from './described';
import { factOf, isConstant, operandFacts } from './operands';
import { numberOf, type Scene } from './scene';

interface Operation {
  /** The name and the width of the type in which it is done. */
  type: string;
  bits?: bigint;
}

interface Rule {
  message: RegExp;
  brief: string;
  /** By the message's first group, where that names it. */
  operators: string[] | Record<string, string>;
  says(operation: Operation, message: string): string;
  /** Whether only the right operand is at fault. */
  isOfRight?: boolean;
}

const shifts = ['<<', '>>'];
const signs = { '+': '+', '-': '-', '*': '*', division: '/', shl: '<<', 'unary minus': 'u-', 'unary-': 'u-' };
const floating = { addition: '+', subtraction: '-', multiplication: '*', division: '/' };

const rules: Rule[] = [
  {
    message: /division by zero/,
    brief: 'division by zero',
    operators: ['/', '%'],
    says: () => 'divides by zero',
    isOfRight: true,
  },
  {
    message: /^shift distance is negative/,
    brief: 'undefined shift',
    operators: shifts,
    says: () => 'shifts by a negative distance',
    isOfRight: true,
  },
  {
    message: /^shift distance too large/,
    brief: 'undefined shift',
    operators: shifts,
    says: ({ type, bits }) => `shifts too far${bits ? ` for the ${bits} bits of ${type}` : ''}`,
    isOfRight: true,
  },
  {
    message: /^shift operand is negative/,
    brief: 'undefined shift',
    operators: shifts,
    says: () => 'shifts a negative number',
  },
  {
    message: /^shift of non-integer/,
    brief: 'undefined shift',
    operators: shifts,
    says: () => 'shifts what is no integer',
  },
  {
    message: /^result of signed mod/,
    brief: 'overflow',
    operators: ['%'],
    says: ({ type }) => `has a quotient that overflows ${type}`,
  },
  {
    message: /^arithmetic overflow on (?:un)?signed (.+)/,
    brief: 'overflow',
    operators: signs,
    says: ({ type }, message) => (/unsigned (-|unary)/.test(message) ? 'wraps below zero' : `overflows ${type}`),
  },
  {
    message: /^arithmetic overflow on floating-point (.+)/,
    brief: 'overflow',
    operators: floating,
    says: () => 'overflows to infinity',
  },
  { message: /^NaN on/, brief: 'not a number', operators: ['+', '-', '*', '/', 'u-'], says: () => 'gives NaN' },
  {
    message: /^count \w+ zeros/,
    brief: 'undefined for zero',
    operators: ['count'],
    says: () => 'is undefined for zero',
  },
];

/** As people write it. */
const typeName = ({ name }: Pick<Type, 'name'>): string =>
  name
    .replace(/^const |^signed (?!char)/g, '')
    .replace(/(?<=long|short) int$/, '')
    .replace(/^__CPROVER_(?=s?size_t)/, '');

const sidesOf = (term: Term): Term[] =>
  operandsOf(term).filter((one) => rootOf(one)?.baseName !== '__CPROVER_rounding_mode');

const longestSide = 30;

/** A long operand is better told by its variables than quoted again. */
function sideFacts(scene: Scene, side: Term): Fact[] {
  const whole = factOf(scene, side, scene.when);
  return whole && (whole.name ?? '').length <= longestSide ? [whole] : operandFacts(scene, [side], scene.when);
}

export function diagnoseArithmetic(scene: Scene, message: string, text: string): Diagnosis | undefined {
  if (/type conversion$|typecast$/.test(message)) return diagnoseConversion(scene, message, text);
  const { when, terms } = scene;
  const rule = rules.find((one) => one.message.test(message));
  if (!rule) return undefined;
  const named = rule.message.exec(message)?.[1] ?? '';
  const operators = Array.isArray(rule.operators) ? rule.operators : [rule.operators[named]];
  const [subject] = subjectsOf(scene, text, (term) => operators.includes(operatorOf(term) ?? ''));
  const sides = subject ? sidesOf(subject) : [];
  const type = (subject && terms.load(subject, when).type) ?? (sides[0] && terms.load(sides[0], when).type);
  const operation = { type: type?.name ? typeName(type) : 'its type', bits: type?.exact ? type.bits : undefined };
  const telling = rule.isOfRight ? sides.slice(1) : sides;
  return {
    brief: rule.brief,
    claims: [say`${code(subject ? scene.quote(subject, when) : readable(text))} ${rule.says(operation, message)}`],
    facts: telling.flatMap((side) => sideFacts(scene, side)),
    reads: { terms: telling, when },
  };
}

function diagnoseConversion(scene: Scene, message: string, text: string): Diagnosis {
  const { when, terms } = scene;
  const isConversion = (term: Term): boolean =>
    (term.kind === 'convert' && !term.isImplicit) || (term.kind === 'primitive' && term.name === 'floatbv_typecast');
  const changes = (term: Term): boolean => {
    const [before, after] = [sidesOf(term)[0], term].map((one) => one && terms.load(one, when));
    return before?.kind !== 'integer' || after?.kind !== 'integer' || before.value !== after.value;
  };
  const subject = subjectsOf(scene, text, isConversion).find(changes);
  const [operand] = subject ? sidesOf(subject) : [];
  const type = typeName(
    subject?.kind === 'convert' ? subject.type : { name: /^\((\w[\w ]*)\)/.exec(text)?.[1] ?? 'its new type' },
  );
  const [quoted, result] = [
    operand ? scene.quote(operand, when) : readable(text),
    subject && numberOf(scene, subject, when),
  ];
  const claim = say`${code(quoted)} does not fit in ${code(type)}`;
  return {
    brief: message.includes('floating-point') ? 'overflow' : 'does not fit',
    claims: result === undefined ? [claim] : [say`${claim}, and becomes ${result}`, claim],
    facts: operand ? sideFacts(scene, operand) : [],
    reads: operand && { terms: [operand], when },
  };
}

export function diagnoseEnum(scene: Scene, _: string, text: string): Diagnosis {
  const { when, terms } = scene;
  const isEnum = (term: Term): boolean => {
    const { type } = terms.load(term, when);
    return type?.kind === 'integer' && type.style === 'enum';
  };
  const [subject] = subjectsOf(scene, text, (term) => isEnum(term) && !isConstant(term));
  const type = subject && terms.load(subject, when).type;
  const quoted = subject ? scene.quote(unconverted(subject), when) : readable(text);
  return {
    brief: 'not an enumerator',
    claims: [
      say`${code(quoted)} is no value of ${code(type && !type.name.includes('#') ? typeName(type) : 'its enum')}`,
    ],
    facts: [(subject && factOf(scene, subject, when)) ?? []].flat(),
    reads: subject && { terms: [subject], when },
  };
}
