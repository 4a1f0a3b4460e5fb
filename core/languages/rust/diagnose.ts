import type { Subexpression } from '../../source/subexpressions';
import { code, type Diagnosis, say } from '../diagnosis';
import type { FailingLine } from '../failing-line';
import { divisionByZero, falsity, loop, outOfBounds, recursion } from '../line-faults';

type Rule = (line: FailingLine, ...groups: string[]) => Diagnosis;

const signs: Record<string, string> = {
  add: '+',
  addition: '+',
  subtract: '-',
  subtraction: '-',
  multiply: '*',
  multiplication: '*',
  divide: '/',
  division: '/',
  'calculate the remainder': '%',
  negate: 'u-',
  'shift left': '<<',
  'shift right': '>>',
};

const isOperation = (word: string) => (one: Subexpression) =>
  [signs[word] ?? word, `${signs[word] ?? word}=`].includes(one.operator);

const overflow: Rule = (line, word = '') => {
  const operation = line.find(isOperation(word), ({ text, parts }) => {
    const value = line.value(text);
    if (value && value.kind !== 'unknown') return false;
    return value?.reason.startsWith('overflow') && parts.every((part) => line.number(part.text) !== undefined)
      ? true
      : undefined;
  });
  if (!operation) return line.vague('overflow', 'overflows');
  const isShift = word.startsWith('shift');
  const type = operation.parts
    .slice(0, isShift ? 1 : 2)
    .filter(({ text }) => !/^\d/.test(text))
    .map(({ text }) => line.typeOf(text))
    .find((name) => /^[iu](\d+|size)$/.test(name ?? ''));
  const says = isShift
    ? `shifts too far${type ? ` for ${type}` : ''}`
    : word === 'subtract' && type?.startsWith('u')
      ? 'goes below zero'
      : `overflows${type ? ` ${type}` : ''}`;
  return {
    brief: 'overflow',
    claims: [say`${code(operation.text)} ${says}`],
    facts: operation.parts.flatMap((part) => line.side(part)),
  };
};

const floating =
  (brief: string, says: string): Rule =>
  (line, word = '') => {
    const found = line.find(isOperation(word));
    return found
      ? { brief, claims: [say`${code(found.text)} ${says}`], facts: line.operands(found) }
      : line.vague(brief, says);
  };

const pointer =
  (brief: string, says: string): Rule =>
  (line) => {
    const found = line.find(({ operator }) => operator === 'u*');
    if (!found) return line.vague(brief, says);
    return { brief, claims: [say`${code(found.text)} ${says}`], facts: line.release(found.parts[0]?.text ?? '') };
  };

const ofLine =
  (brief: string, says: string): Rule =>
  (line, word = '') =>
    line.vague(brief, say`${says.replace('$1', '')}${says.endsWith('$1') ? code(word) : []}`);

const unwrapping =
  (says: string): Rule =>
  (line) => {
    const calls = line.all.filter(
      ({ operator, parts }) => operator === '()' && /\.(unwrap|expect)(_err)?$/.test(parts[0]?.text ?? ''),
    );
    const [call, other] = calls;
    if (!call || other) return line.vague('unwrap fails', says);
    return {
      brief: 'unwrap fails',
      claims: [say`${code(call.text)} ${says}`],
      facts: line.operands(call.parts[0]?.parts[0]),
    };
  };

/** Kani names the temporary that the check is about, and the source names the place. */
const unassignable: Rule = (line) => {
  const target = line.find(({ operator }) => /^[^=!<>]*=$/.test(operator))?.parts[0]?.text;
  const claim = say`${target ? code(target) : 'memory'} is written, but the modifies clause does not allow that`;
  return { brief: 'not in modifies', claims: [claim], facts: [] };
};

/** By Kani's message, or by CBMC's where Kani has not reworded that. */
const rules: [RegExp, Rule][] = [
  [/^attempt to (add|subtract|multiply|divide|negate|calculate the remainder|shift \w+) with overflow/, overflow],
  [/^arithmetic overflow on (?:un)?signed (addition|subtraction|multiplication|division|[-+*])/, overflow],
  [/^attempt to (divide by zero|calculate the remainder with a divisor of zero)|^division by zero/, divisionByZero],
  [/^index out of bounds|(upper|lower) bound( in |$)/, (line) => outOfBounds(line, (sequence) => `${sequence}.len()`)],
  [/^assertion failed: (.+)/s, (line, condition = '') => falsity(line, condition)],
  [/^called `Option::unwrap\(\)`/, unwrapping('panics on None')],
  [/^called `Result::unwrap\(\)`/, unwrapping('panics on an Err')],
  [/^NaN on (\S+)/, floating('not a number', 'gives NaN')],
  [/^arithmetic overflow on floating-point (\w+)/, floating('overflow', 'overflows to infinity')],
  [/pointer NULL|^null (pointer dereference|reference)/, pointer('null pointer', 'goes through a null pointer')],
  [/deallocated dynamic object/, pointer('use after free', 'uses freed memory')],
  [/dead object/, pointer('dangling pointer', 'uses a variable that is gone')],
  [/pointer outside (dynamic )?object bounds/, pointer('out of bounds', 'goes outside the object of its pointer')],
  [/^misaligned pointer/, pointer('misaligned pointer', 'goes through a misaligned pointer')],
  [
    /pointer invalid|invalid (integer address|function pointer)/,
    pointer('invalid pointer', 'goes through an invalid pointer'),
  ],
  [
    /^Undefined Behavior: Reading from an uninitialized/,
    pointer('uninitialised', 'reads memory that has no value yet'),
  ],
  [/^Undefined Behavior: Invalid value of type (.+)/, ofLine('invalid value', 'makes an invalid value of type $1')],
  [/^same object violation/, ofLine('unrelated pointers', 'relates pointers to different objects')],
  [/^Check that .* is assignable$/, unassignable],
  [/^unwinding assertion/, loop],
  [/^recursion unwinding assertion/, recursion],
  [
    /^call to foreign "\w+" function `(.+?)`/,
    (_, name = '') => ({
      brief: 'not supported',
      claims: [say`${code(name)} is a foreign function, and Kani has no body for it`],
      facts: [],
    }),
  ],
  [
    /^(?:TerminatorKind::)?(.+) is not currently supported by Kani/s,
    ofLine('not supported', 'needs what Kani does not support: $1'),
  ],
  [
    /^undefined function should be unreachable|^Function .*with missing definition/,
    ofLine('no body', 'calls a function that has no body'),
  ],
  [/^Kani-internal sanity check: (.+?)\. Please/s, ofLine('fault of Kani', "fails a check of Kani's own: $1")],
  [
    /^\|[^|]+\|\s*(.+)/s,
    (line, clause = '') => ({
      brief: 'ensures fails',
      claims: [say`ensures(${code(clause)}) is false`],
      facts: falsity(line, clause).facts,
    }),
  ],
];

const panics = /^(panic|unreachable|unimplemented|todo)!$/;
const assertions = /^((debug_)?assert(_eq|_ne)?!|kani::(assert|requires)|requires)$/;

export function diagnoseRust(line: FailingLine, { id, description }: { id: string; description: string }): Diagnosis {
  const message = description.replace(/^\[KANI_CHECK_ID_\S+\] /, '');
  const callOf = (names: RegExp): Subexpression | undefined =>
    line.find(({ operator, parts }) => operator === '()' && names.test(parts[0]?.text ?? ''));
  if (/\.cover\.\d+$/.test(id)) {
    const condition = callOf(/cover!$/)?.parts[1];
    return {
      brief: 'covered',
      claims: [condition ? say`${code(condition.text)} is true` : ['this line is reached']],
      facts: line.operands(condition),
    };
  }
  for (const [pattern, rule] of rules) {
    const found = pattern.exec(message);
    if (found) return rule(line, ...found.slice(1));
  }
  const panic = callOf(panics);
  if (panic)
    return {
      brief: 'panic',
      claims: [say`${code(panic.text)} is reached`],
      facts: [...panic.parts.slice(1).flatMap((one) => line.operands(one)), ...line.guard()],
    };
  const [name, first, second] = callOf(assertions)?.parts ?? [];
  const sign = /_(eq|ne)!$/.exec(name?.text ?? '')?.[1];
  const isPlaceholder = /^This is a placeholder message|\{.*\}/.test(message);
  const title =
    isPlaceholder || message === first?.text ? undefined : (/^"((?:[^"\\]|\\.)*)"/s.exec(message)?.[1] ?? message);
  if (first)
    return falsity(line, sign ? `${first.text} ${sign === 'eq' ? '==' : '!='} ${second?.text}` : first.text, title);
  if (/\.assertion\.\d+$/.test(id)) return line.vague('panic', title ? say`panics with "${code(title)}"` : 'panics');
  if (/\.unreachable\.\d+$/.test(id)) return line.vague('unreachable code', 'reaches code that must be unreachable');
  return line.vague('undefined behaviour', say`fails the check "${code(message.replace(/ in .*\bvar_\d.*/s, ''))}"`);
}
