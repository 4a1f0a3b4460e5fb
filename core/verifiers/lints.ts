import { closest, distance } from 'fastest-levenshtein';
import type { Finding, TextRange, Vocabulary } from '../model/authoring';
import { UserError } from '../model/user-error';
import { callsIn, codeOf, type WrittenCall } from '../source/calls';
import { contradiction, type Limit, readCondition } from '../source/conditions';
import type { Grammar } from '../source/parser';
import { commentArgs, optionLinesIn } from './comment-options';

// Each lint reports only what cannot be meant, so that a working suite has no findings.

/** @param harnesses where the file's harnesses are */
export async function lint(
  text: string,
  grammar: Grammar,
  vocabulary: Vocabulary,
  harnesses: readonly TextRange[],
): Promise<Finding[]> {
  return [...lintOptions(text, vocabulary), ...(await lintConditions(text, grammar, vocabulary, harnesses))];
}

function lintOptions(text: string, vocabulary: Vocabulary): Finding[] {
  let isOthers = false;
  return optionLinesIn(text).flatMap((line, index, all): Finding[] => {
    isOthers &&= !/\n[^]*\n/.test(text.slice(all[index - 1]?.end, line.start));
    const own = text.slice(line.start, line.end);
    const unknown = [...own.matchAll(/"[^"]*"|'[^']*'|(?<!\S)(--[\w-]+)/g)].flatMap(({ 1: flag, index: at }) => {
      const finding = flag && !isOthers && unknownFlag(flag, line.start + at, vocabulary);
      isOthers ||= !!flag && flag === vocabulary.lastFlag;
      return finding || [];
    });
    try {
      if (unknown.length === 0 && !isOthers) vocabulary.checkOptions(commentArgs([`proofscope:${own}`]));
      return unknown;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return [
        { kind: 'wrong-option', start: line.end - own.trimStart().length, end: line.end, message: error.message },
      ];
    }
  });
}

function unknownFlag(flag: string, start: number, { flags, hasAllFlags, title }: Vocabulary): Finding | undefined {
  const nearest = closest(
    flag,
    flags.map((one) => one.flag),
  );
  const isNear = distance(flag, nearest) <= (flag.length > 7 ? 2 : 1);
  if (nearest === flag || !(hasAllFlags || isNear)) return undefined;
  const message = `${title} has no option ${flag}. ${isNear ? `Did you mean ${nearest}?` : 'Remove it, or pick one that completion offers.'}`;
  return {
    kind: 'unknown-option',
    start,
    end: start + flag.length,
    message,
    replacement: isNear ? nearest : undefined,
  };
}

async function lintConditions(
  text: string,
  grammar: Grammar,
  { assumptions, assertions }: Vocabulary,
  harnesses: readonly TextRange[],
): Promise<Finding[]> {
  const code = codeOf(text);
  const findings: Finding[] = [];
  let [assumed, assumedTo]: [Limit[], number] = [[], -1];
  for (const call of callsIn(code, (name) => assumptions.test(name) || assertions.test(name))) {
    const [{ start, end } = call] = call.args;
    const source = code.slice(start, end);
    // Most assertions cannot hold an assignment, and need no parse.
    const isAssumption = assumptions.test(call.name);
    const condition = (isAssumption || /(?<![=!<>])=(?!=)/.test(source)) && (await readCondition(source, grammar));
    if (!condition) continue;
    for (const sign of condition.assignments) {
      const message = 'This assigns, where a condition is expected. Write == to compare.';
      findings.push({
        kind: 'assignment-in-condition',
        start: start + sign.start,
        end: start + sign.end,
        message,
        replacement: '==',
      });
    }
    if (!isAssumption) continue;

    const isStatement = /[;{}]\s*$/.test(code.slice(Math.max(0, call.start - 400), call.start));
    const follows = assumedTo >= 0 && /^\s*;\s*$/.test(code.slice(assumedTo, call.start));
    assumed = [...(follows ? assumed : []), ...condition.limits];
    assumedTo = isStatement ? call.end : -1;
    const pair = contradiction(assumed);
    if (pair) assumed = [];
    const isFalse = condition.isLiteralFalse
      ? isStatement && isUnconditional(call, code, harnesses)
      : condition.isFalse;
    const cause = pair
      ? `${pair.map(({ subject, operator, bound }) => `${subject} ${operator} ${bound}`).join(' and ')} cannot both hold`
      : 'This assumption never holds';
    const message = `${cause}, so all that follows passes unexamined. Correct or remove it.`;
    if (pair ?? isFalse) findings.push({ kind: 'false-assumption', start: call.start, end: call.end, message });
  }
  return findings;
}

/** In a branch or a stub, assuming false is the usual way to end a path. Directly in a harness it ends them all. */
function isUnconditional({ start }: WrittenCall, code: string, harnesses: readonly TextRange[]): boolean {
  const harness = harnesses.find((one) => one.start <= start && start < one.end);
  const before = code.slice(harness?.start, start);
  return (
    !!harness &&
    before.split('{').length - before.split('}').length === 1 &&
    !/\b(return|goto)\b|^\s*#\s*if/m.test(before)
  );
}
