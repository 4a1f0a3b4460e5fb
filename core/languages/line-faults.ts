// The kinds of fault that Java and Rust share.
import { only } from '../model/collections';
import { type Subexpression, subexpressionsOf, ungrouped } from '../source/subexpressions';
import { asProse, beyond, code, counted, type Diagnosis, prose, say } from './diagnosis';
import { loopHeadOn } from './loops';
import { type FailingLine, tight } from './failing-line';

/** `lengthOf` gives the expression for the length of a sequence. */
export function outOfBounds(line: FailingLine, lengthOf: (sequence: string) => string): Diagnosis {
  const measure = ({ parts: [sequence, index] }: Subexpression): [bigint?, bigint?] => [
    line.number(index?.text),
    sequence && line.number(lengthOf(sequence.text)),
  ];
  const access = line.find(
    ({ operator, parts }) => operator === '[]' && parts.length === 2 && !/^new |!$/.test(parts[0]?.text ?? ''),
    (one) => {
      const [index, length] = measure(one);
      return index === undefined || length === undefined ? undefined : index < 0n || index >= length;
    },
  );
  const brief = 'out of bounds';
  if (!access) return line.vague(brief, 'has an index out of bounds');
  const [[index, length], [sequence, position]] = [measure(access), access.parts];
  const isWritten = line.all.some(
    ({ operator, parts }) => /^[^=!<>]*=$/.test(operator) && parts[0]?.text.startsWith(access.text),
  );
  const where = index === undefined || length === undefined ? 'out of bounds' : beyond(index, length, 'element');
  const size =
    length === undefined ? [] : [prose(say`${code(sequence?.text ?? '')} has ${counted(length, 'element')}`)];
  const facts = [...line.side(position).slice(0, 1).map(asProse), ...size];
  return { brief, claims: [say`${code(access.text)} ${isWritten ? 'writes' : 'reads'} ${where}`], facts };
}

export function divisionByZero(line: FailingLine): Diagnosis {
  const brief = 'division by zero';
  const division = line.find(
    ({ operator }) => /^[/%]=?$/.test(operator),
    ({ parts }) => (line.number(parts[1]?.text) === undefined ? undefined : line.number(parts[1]?.text) === 0n),
  );
  if (!division) return line.vague(brief, 'divides by zero');
  return { brief, claims: [say`${code(division.text)} divides by zero`], facts: line.side(division.parts[1]) };
}

/** Narrows a condition to the conjunct that is false, as far as the values tell. */
export function falsity(line: FailingLine, condition: string, title?: string): Diagnosis {
  const conjunctsOf = (given: Subexpression): Subexpression[] =>
    ungrouped(given).operator === '&&' ? ungrouped(given).parts.flatMap(conjunctsOf) : [ungrouped(given)];
  const [whole] = subexpressionsOf(condition);
  const isWhole = whole && tight(whole.text) === tight(condition);
  const open = isWhole ? conjunctsOf(whole).filter(({ text }) => line.shown(text) !== 'true') : [];
  const part = open.find(({ text }) => line.shown(text) === 'false') ?? only(open);
  const claim = say`${code(part?.text ?? condition)} is false`;
  const claims = title ? [say`"${code(title)}" fails, as ${claim}`, claim] : [claim];
  return { brief: 'assertion fails', claims, facts: line.operands(part ?? whole) };
}

export function loop(line: FailingLine): Diagnosis {
  const head = loopHeadOn(line.stop.line);
  const test = head && subexpressionsOf(head).find(({ operator }) => /^([<>]=?|[=!]=|&&|\.\.=?)$/.test(operator));
  return {
    brief: 'bound too low',
    claims: [head ?? 'the loop', 'the loop'].map((text) => say`${code(text)} reaches the unwinding bound`),
    facts: test ? line.operands(test) : [],
  };
}

export function recursion(line: FailingLine): Diagnosis {
  const name = /\w+(?=\(|$)/.exec(line.functionName)?.[0];
  const call = line.find(({ operator, parts }) => operator === '()' && parts[0]?.text.replace(/.*[.:]/, '') === name);
  return {
    brief: 'bound too low',
    claims: [say`${call ? code(call.text) : line.statement} recurses deeper than the unwinding bound`],
    facts: line.operands(call),
  };
}
