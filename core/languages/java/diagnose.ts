import { className } from '../../model/java-names';
import type { Subexpression } from '../../source/subexpressions';
import { code, type Diagnosis, prose, say } from '../diagnosis';
import type { FailingLine } from '../failing-line';
import { divisionByZero, falsity, loop, outOfBounds, recursion } from '../line-faults';

/** JBMC's checks by their classes, and the exceptions that it throws in their place if it is asked to. */
const kinds: [RegExp, (line: FailingLine) => Diagnosis][] = [
  [/null-pointer-exception|^NullPointerException$/, nullReference],
  [
    /array-index-out-of-bounds|^ArrayIndexOutOfBoundsException$/,
    (line) => outOfBounds(line, (array) => `${array}.length`),
  ],
  [/integer-divide-by-zero|^ArithmeticException$/, divisionByZero],
  [/array-create-negative-size|^NegativeArraySizeException$/, negativeLength],
  [/bad-dynamic-cast|^ClassCastException$/, badCast],
  [
    /not-null-annotation-check/,
    (line) => line.vague('null argument', 'is given null for a parameter that is marked as never null'),
  ],
  [/^unwind$/, loop],
  [/^recursion$/, recursion],
];

/** @param exception the class of the one that nothing has caught, if that is the failure */
export function diagnoseJava(
  line: FailingLine,
  { id, description }: { id: string; description: string },
  exception?: string,
): Diagnosis {
  const thrown = exception && className(exception);
  const made =
    thrown && line.all.find(({ operator, text }) => operator === 'unew' && text.includes(thrown.replace(/.*\./, '')));
  const kind = thrown ? (made ? '' : thrown) : (/\.([a-z-]+)(\.\d+)?$/.exec(id)?.[1] ?? '');
  const known = kinds.find(([pattern]) => pattern.test(kind))?.[1];
  if (known) return known(line);
  if (thrown) {
    const claims = [made ? made.text.replace(/^new /, '') : thrown, thrown].map(
      (text) => say`${code(text)} is thrown, and nothing catches it`,
    );
    return { brief: 'uncaught exception', claims, facts: line.guard() };
  }
  if (kind !== 'assertion') return line.vague('check fails', say`fails the check "${code(description)}"`);
  const [, condition, title] = /^assertion (.+?)(?: : "((?:[^"\\]|\\.)*)".*)?$/s.exec(description) ?? [];
  if (condition && condition !== 'false') return falsity(line, condition, title);
  const claim = condition ? 'assert false is reached' : 'the assertion fails';
  return { brief: 'assertion fails', claims: [[claim]], facts: condition ? line.guard() : line.operands(line.all[0]) };
}

function nullReference(line: FailingLine): Diagnosis {
  const brief = 'null reference';
  const isNull = ({ parts: [owner] }: Subexpression): boolean | undefined => {
    const shown = owner && line.shown(owner.text);
    // What has no value and begins with a capital is a class.
    return shown ? shown === 'null' : owner && /^[A-Z]\w*$/.test(owner.text) ? false : undefined;
  };
  const access = line.find(({ operator }) => operator === '.' || operator === '[]', isNull);
  const owner = access?.parts[0]?.text;
  if (!access || !owner) return line.vague(brief, 'throws NullPointerException');
  const call = line.all.find(({ operator, parts }) => operator === '()' && parts[0] === access);
  return {
    brief,
    claims: [say`${code((call ?? access).text)} throws NullPointerException`],
    facts: [{ ...prose(say`${code(owner)} is null`), name: owner, value: 'null' }],
  };
}

function negativeLength(line: FailingLine): Diagnosis {
  const brief = 'negative length';
  const made = line.find(({ operator, parts }) => operator === 'unew' && parts[0]?.operator === '[]');
  if (!made) return line.vague(brief, 'makes an array of negative length');
  return { brief, claims: [say`${code(made.text)} has a negative length`], facts: line.side(made.parts[0]?.parts[1]) };
}

function badCast(line: FailingLine): Diagnosis {
  const brief = 'invalid cast';
  const cast = line.find(({ operator, text }) => operator === 'cast' && /^\([A-Z]|^\([\w.]+\[/.test(text));
  const operand = cast?.parts[1]?.text;
  if (!cast || !operand) return line.vague(brief, 'throws ClassCastException');
  const type = line.typeOf(operand);
  const facts = type ? [prose(say`${code(operand)} is of class ${code(type)}`)] : [];
  return { brief, claims: [say`${code(cast.text)} throws ClassCastException`], facts };
}
