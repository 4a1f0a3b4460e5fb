import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { Explainer } from '../core/explain/explainer';
import type { Answer } from '../core/model/answer';
import type { Condition } from '../core/model/debug-requests';
import { placeName } from '../core/model/location';
import { UserError } from '../core/model/user-error';
import type { Subject } from '../core/questions/subject';
import { openResults } from '../core/run/results';
import type { RunOptions } from '../core/verifiers/verifier';
import { type Failure, type LaunchArguments, openBest, shrinkingFor } from './launch';
import type { Replay } from './replay';

export interface Means extends Pick<LaunchArguments, 'shrink' | 'showInternals'> {
  base: string;
  options: RunOptions;
  log(text: string): void;
  /** Shows that something goes on, and gives it a signal for when the user stops it. */
  withProgress<T>(title: string, work: (signal: AbortSignal) => Promise<T>): Promise<T>;
  replay(): Replay;
  moveTo(failure: Failure): void;
}

/** Solves a session's failure again under the user's conditions, and moves the session to what is found. */
export class WhatIf {
  #conditions: Condition[] = [];
  /** Those that have been shown under the conditions in force, the newest last. A condition may name an input of any. */
  #shown: Failure[];
  #isBusy = false;

  constructor(
    private readonly first: Failure,
    private readonly means: Means,
  ) {
    this.#shown = [first];
  }

  get conditions(): Condition[] {
    return this.#conditions;
  }

  /** A new value for an input takes the place of the one that it was given before. */
  async setInput(input: string, value: string): Promise<void> {
    const condition = { input, text: `${input} == ${/^-?[\w.']+$/.test(value.trim()) ? value.trim() : `(${value})`}` };
    const { text, hasMoved } = await this.#ask([...this.#conditions.filter((one) => one.input !== input), condition]);
    if (!hasMoved) throw new UserError(text);
    this.means.log(text);
  }

  /** All of them without an index. */
  async retract(index?: number): Promise<string> {
    if (index !== undefined && !this.#conditions[index])
      throw new UserError(`There is no condition ${index + 1}. "conditions" lists them.`);
    return (await this.#ask(this.#conditions.filter((_, own) => index !== undefined && own !== index))).text;
  }

  /** `assume n < 4`, `range n`, `conditions` and `retract 2`. Gives nothing for other text. */
  inConsole({ expression, frameId, context }: Dap.EvaluateArguments): Promise<string> | undefined {
    const [, verb, rest = ''] =
      (context === 'repl' &&
        /^\s*(assume|range|conditions|retract)(?:\s+((?:[*!-]\S|[\w(]).*))?\s*$/s.exec(expression)) ||
      [];
    const entry = verb && this.means.replay().entry(frameId);
    if (!entry || (!rest && this.means.replay().trace.lookUp(verb, entry))) return undefined;
    if (verb === 'conditions')
      return Promise.resolve(
        this.#conditions.map((one, index) => `${index + 1}. ${textOf(one)}`).join('\n') || 'No condition is in force.',
      );
    if (verb === 'retract') return this.retract(rest ? Number(rest) - 1 : undefined);
    if (!rest)
      throw new UserError(
        verb === 'range' ? 'Name an input, as in "range size".' : 'Give a condition, as in "assume size < 4".',
      );
    if (verb === 'range') return this.#range(rest.trim());
    const condition = { text: rest.trim(), location: { file: entry.file.path, line: entry.line } };
    return this.#ask([...this.#conditions, condition]).then(({ text }) => text);
  }

  async #range(input: string): Promise<string> {
    const answer = await this.#working(`Looking for the range of ${input}`, (signal) =>
      this.#answer(this.#conditions, signal, input),
    );
    return answer.range
      ? `It fails for ${input} from ${answer.range.min} to ${answer.range.max}, if not for each between.`
      : refusalOf(answer);
  }

  /** Conditions under which nothing fails do not come into force, as the session would have nothing to show. */
  #ask(conditions: Condition[]): Promise<{ text: string; hasMoved: boolean }> {
    return this.#working('Solving again', async (signal) => {
      const answer = conditions.length > 0 ? await this.#answer(conditions, signal) : undefined;
      if (answer && !answer.results) return { text: refusalOf(answer), hasMoved: false };
      const failure = answer?.results ? await this.#open(answer.results, signal) : this.first;
      const changes = changesBetween(this.#shown.at(-1) ?? this.first, failure);
      this.#conditions = conditions;
      this.#shown = answer ? [...this.#shown, failure] : [failure];
      this.means.moveTo(failure);
      const head = conditions.length > 0 ? 'It still fails' : 'No condition is in force';
      return {
        text: `${head}${changes.length > 0 ? `: ${changes.join(', ')}` : ', with the same inputs'}.`,
        hasMoved: true,
      };
    });
  }

  async #working<T>(title: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.#isBusy) throw new UserError('The solver is still busy with the last question. Wait for it, or stop it.');
    this.#isBusy = true;
    return this.means.withProgress(title, work).finally(() => (this.#isBusy = false));
  }

  async #answer(conditions: readonly Condition[], signal: AbortSignal, range?: string): Promise<Answer> {
    const [{ Asking }, { namedInputs }] = await Promise.all([
      import('../core/questions/ask'),
      import('../core/questions/inputs'),
    ]);
    const subject = await this.#subject(signal);
    const inputs = await Promise.all(
      this.#shown.toReversed().map((one) => namedInputs(subject, one.run, one.trace, explainerOf(one))),
    );
    const given = conditions.map(({ text, location }) =>
      location ? `${location.file}:${location.line}: ${text}` : text,
    );
    return new Asking(subject, inputs.flat(), this.means.base, {
      property: this.first.property.id,
      given,
      range,
    }).answer();
  }

  /** It is made anew, as the sources may have changed. */
  async #subject(signal: AbortSignal): Promise<Subject> {
    const [{ Subject }, { RunQueue }] = await Promise.all([
      import('../core/questions/subject'),
      import('../core/run/queue'),
    ]);
    const { base, options } = this.means;
    return Subject.of(this.first.origin ?? this.first.run, { base, options, signal, queue: new RunQueue() });
  }

  async #open(results: string, signal: AbortSignal): Promise<Failure> {
    const { base: cwd, options, showInternals } = this.means;
    const [opened] = await openResults(results, { cwd, signal });
    const property = opened?.run.properties.find(({ id }) => id === this.first.property.id);
    if (!opened || !property) throw new UserError(`${results} cannot be opened. Ask again.`);
    return openBest(
      { opened, property },
      { cwd, signal },
      { showInternals, whole: false, small: shrinkingFor(this.means, { options, onStart: () => undefined }) },
    );
  }
}

const explainers = new WeakMap<Failure, Explainer>();

function explainerOf(failure: Failure): Explainer {
  const explainer = explainers.get(failure) ?? new Explainer(failure.trace, failure.property);
  explainers.set(failure, explainer);
  return explainer;
}

const textOf = ({ text, location }: Condition): string => (location ? `${placeName(location)}: ${text}` : text);

function refusalOf({ answer, reason, blockers = [] }: Answer): string {
  if (answer === 'no') return 'It cannot fail then.';
  const places =
    blockers.length > 0 ? ` What is assumed at ${blockers.map(placeName).join(' and ')} rules it out.` : '';
  return answer === 'impossible' ? `No execution does that.${places}` : `That is not known. ${reason}`;
}

/** Each like `size = 3 (was 9)`, of the inputs that matter now. */
function changesBetween(...failures: [Failure, Failure]): string[] {
  const [before = [], after = []] = failures.map((failure) => explainerOf(failure).explain().inputs);
  return after.flatMap(({ name, value, relevant }) => {
    const old = before.find((one) => one.name === name)?.value;
    return relevant && old !== value ? `${name} = ${value}${old === undefined ? '' : ` (was ${old})`}` : [];
  });
}
