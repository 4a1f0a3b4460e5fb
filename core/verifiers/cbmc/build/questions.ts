import { relative, sep } from 'node:path';
import type { Outcome, Question } from '../../../model/run';

/** Keeps the questions that the run has shown to matter, and says how to answer them. */
export function withQuestions(outcome: Outcome, open: readonly Question[]): Outcome {
  const isAbout = ({ kind, name }: Question, message = ''): boolean =>
    kind === 'header'
      ? message.includes(name) && outcome.verdict === 'error'
      : message.startsWith(`${name} has no body`);
  const advice = ({ name, candidates, folder }: Question): string => {
    const paths = candidates.map((file) => relative(folder, file).split(sep).join('/'));
    return `${name} is in ${paths.join(' and in ')}. Choose one in proofscope.json: "cbmc": { "choices": { "${name}": "${paths[0]}" } }.`;
  };
  const header = open.find((question) => isAbout(question, outcome.reason));
  const questions = open.filter(
    (one) => one === header || outcome.warnings.some(({ message }) => isAbout(one, message)),
  );
  if (questions.length === 0) return outcome;
  const warnings = outcome.warnings.map((warning) => {
    const question = open.find((one) => isAbout(one, warning.message));
    return question ? { ...warning, message: `${question.name} has no body. ${advice(question)}` } : warning;
  });
  return {
    ...outcome,
    warnings,
    questions,
    reason: header ? `The harness does not compile. ${advice(header)}` : outcome.reason,
  };
}
