import { type GotoInstruction, textOf, withTexts } from '../formats/goto/model';
import type { Answer } from '../model/answer';
import { entryPoint } from '../model/calls';
import type { Location } from '../model/location';
import { type Property, shownId } from '../model/property';
import { UserError } from '../model/user-error';
import { endsIn } from '../program/statements';
import { blank } from '../program/synthesis';
import { Conditions, type NamedInput } from './conditions';
import { assume, probe } from './edit';
import { minimal } from './groups';
import type { SourceLine } from './places';
import { rangeOf } from './range';
import type { Subject } from './subject';
import { not, test } from './trees';

export interface Question {
  /** Without it, any. */
  property?: string;
  given: readonly string[];
  /** `FILE:LINE`. */
  reach?: string;
  range?: string;
  /** For each run of the solver. */
  seconds?: number;
}

type Reply = Omit<Answer, 'version'>;

/** Answers whether a property can fail, for which values, or whether a line can be reached, under some conditions. */
export class Asking {
  constructor(
    private readonly subject: Subject,
    private readonly inputs: readonly NamedInput[],
    private readonly base: string,
    private readonly question: Question,
  ) {}

  async answer(): Promise<Answer> {
    const { reach, range } = this.question;
    if (reach && range)
      throw new UserError('A range is of the values that fail. Give --range or --reach, and not both.');
    return { version: 1, ...(await (reach ? this.#reach(reach) : this.#fail())) };
  }

  async #fail(): Promise<Reply> {
    const { subject, question } = this;
    const [conditions, targets] = [this.#conditions(), this.#targets()];
    if (question.range) conditions.valueOf(question.range);
    const assertions = subject.assertionsOf(targets);
    for (const instruction of assertions)
      conditions.edit.insert(
        { instruction, side: 'before' },
        assume(test('or', conditions.areMet, instruction.condition)),
      );
    // CBMC makes the other properties as it runs, and cannot be asked for those alone.
    const only = assertions.length === targets.length ? targets.map(({ id }) => id) : [];
    const how = { only, checksBounds: true, seconds: question.seconds };
    const found = targets.length > 0 ? await subject.trace(conditions.edit, how, this.#record) : undefined;
    const isMeant = found?.failed.some(({ id }) => targets.some((one) => one.id === id));
    if (found?.results && isMeant && question.range) {
      const range =
        found.doubt ?? (await rangeOf(subject, () => this.#conditions(), question.range, assertions, question.seconds));
      return typeof range === 'string'
        ? { answer: 'unknown', reason: range }
        : { answer: 'yes', results: found.results, range };
    }
    if (found?.results && isMeant) return { answer: 'yes', results: found.results };
    return found?.doubt ? { answer: 'unknown', reason: found.doubt } : this.#whyNot(undefined);
  }

  /** Conditions only take executions away, so what the proof has proved cannot fail. */
  #targets(): Property[] {
    const [{ properties }, { property }] = [this.subject.run, this.question];
    const named =
      property === undefined ? properties : properties.filter(({ id }) => id === property || shownId(id) === property);
    if (property !== undefined && named.length === 0)
      throw new UserError(`The proof has no property ${property}. "proofscope run --json" lists them.`);
    return named.filter(({ status, kind }) => kind !== 'unwinding' && (status === 'failed' || status === 'unknown'));
  }

  async #reach(place: string): Promise<Reply> {
    const conditions = this.#conditions();
    const { edit, areMet } = conditions;
    const sites = conditions.sitesOf(place);
    if (sites.length === 0) return { answer: 'no', blockers: [], reason: 'Nothing in this proof calls its function.' };
    edit.removeAssertions();
    const counts = new Map<string, number>();
    for (const { instruction } of sites) {
      const owner = textOf(instruction.location, 'function');
      const id = `${owner}.cover.${counts.set(owner, (counts.get(owner) ?? 0) + 1).get(owner)}`;
      const location = withTexts(instruction.location, {
        comment: 'This line is reached',
        property_class: 'cover',
        property_id: id,
      });
      edit.insert({ instruction, side: 'before' }, { ...blank, kind: 'assert', condition: not(areMet), location });
    }
    const found = await this.subject.trace(edit, { checksBounds: true, seconds: this.question.seconds }, this.#record);
    if (found.results && found.failed.some(({ id }) => id.includes('.cover.')))
      return { answer: 'yes', results: found.results };
    return found.doubt
      ? { answer: 'unknown', reason: found.doubt }
      : this.#whyNot(sites.map(({ instruction }) => instruction));
  }

  /** Either no execution meets the conditions, or those that do keep clear of the failure or of the line. */
  async #whyNot(line: GotoInstruction[] | undefined): Promise<Reply> {
    const { model, run } = this.subject;
    const ends = [
      ...[...model.functions.values()].flatMap(endsIn),
      ...(model.functions.get(entryPoint)?.slice(-1) ?? []),
    ];
    const exists = line && this.question.given.length === 0 ? true : await this.#gets(ends, []);
    if (typeof exists === 'string') return { answer: 'unknown', reason: exists };
    if (!exists)
      return { answer: 'impossible', reason: 'No execution does that.', blockers: await this.#blockers(ends) };
    // A pass that is in doubt for what the verifier has left out stays so.
    if (!line)
      return run.verdict === 'inconclusive' && run.bounds?.isEnough !== false
        ? { answer: 'unknown', reason: run.reason }
        : { answer: 'no' };
    const blockers = await this.#blockers(line);
    return {
      answer: 'no',
      blockers,
      reason: blockers.length > 0 ? undefined : 'No execution gets there, whatever is assumed.',
    };
  }

  async #blockers(goals: readonly GotoInstruction[]): Promise<Location[]> {
    const { assumptions } = this.subject.places;
    const keepsOut = async (kept: readonly SourceLine[]): Promise<boolean> =>
      (await this.#gets(
        goals,
        assumptions.filter((one) => !kept.includes(one)),
      )) === false;
    return (await minimal(assumptions, keepsOut)).map(({ location }) => location);
  }

  /** Whether an execution that meets the conditions gets to one of some instructions, or why that is not known. */
  async #gets(goals: readonly GotoInstruction[], without: readonly SourceLine[]): Promise<boolean | string> {
    const { edit, areMet } = this.#conditions();
    edit.removeAssertions();
    for (const { instruction } of without.flatMap(({ sites }) => sites)) edit.remove(instruction);
    for (const instruction of goals) edit.insert({ instruction, side: 'before' }, probe(1, not(areMet)));
    const { reached, doubt } = await this.subject.solve(edit, { checksBounds: true, seconds: this.question.seconds });
    return reached.has(1) || (doubt ?? false);
  }

  #conditions(): Conditions {
    const conditions = new Conditions(this.subject, this.inputs, this.base);
    for (const text of this.question.given) conditions.add(text);
    return conditions;
  }

  get #record(): { name: string } {
    return { name: `${this.subject.run.harness.name} answer` };
  }
}
