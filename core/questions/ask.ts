import { withTexts } from '../formats/goto/model';
import type { Answer } from '../model/answer';
import { shownId } from '../model/property';
import { toBytes } from '../model/text';
import { UserError } from '../model/user-error';
import { blank } from '../program/synthesis';
import { isDoubt } from '../verifiers/verdict';
import { Conditions, type NamedInput } from './conditions';
import { assume } from './edit';
import { arrivalsAt, failuresIn, type Goal } from './goals';
import { Obstacles, type Survey } from './obstacles';
import { rangeOf } from './range';
import type { Subject, Traced } from './subject';
import { all, not } from './trees';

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

const unknown = (reason: string): Reply => ({ answer: 'unknown', reason });

/** Answers whether a property can fail or a line be reached under some conditions, and for which values of an input. */
export class Asking {
  readonly #obstacles: Obstacles;

  constructor(
    private readonly subject: Subject,
    private readonly inputs: readonly NamedInput[],
    private readonly base: string,
    private readonly question: Question,
  ) {
    this.#obstacles = new Obstacles(subject, () => this.#conditions(), question.seconds);
  }

  async answer(): Promise<Answer> {
    const { reach } = this.question;
    // A fault in a condition is told even where the answer needs no solver.
    const conditions = this.#conditions();
    if (reach === undefined) {
      const ids = this.#openProperties();
      const goals = failuresIn(this.subject.model, (id) => ids.has(id));
      return { version: 1, ...(await this.#search(goals, [...ids])) };
    }
    const goals = arrivalsAt(conditions.sitesOf(reach).map(({ instruction }) => instruction));
    if (goals.length === 0)
      return { version: 1, answer: 'no', blockers: [], reason: 'Nothing in this proof calls its function.' };
    return {
      version: 1,
      ...(await this.#search(
        goals,
        goals.map(({ id }) => id),
      )),
    };
  }

  /** Conditions only take executions away, so what the proof has proved cannot fail. It may not have checked all. */
  #openProperties(): Set<string> {
    const [{ run, model }, { property }] = [this.subject, this.question];
    const assertions = failuresIn(model, () => true).filter(({ instruction }) => instruction.kind === 'assert');
    const listed = run.properties.filter(({ kind }) => kind !== 'unwinding' || property !== undefined);
    const named = [...listed, ...assertions]
      .map(({ id }) => id)
      .filter((id) => property === undefined || id === property || shownId(id) === property);
    if (property !== undefined && named.length === 0)
      throw new UserError(`The proof has no property ${property}. "proofscope run --json" lists them.`);
    const closed = new Set(run.properties.flatMap(({ id, status }) => (/^(failed|unknown)$/.test(status) ? [] : id)));
    return new Set(named.filter((id) => !closed.has(id)));
  }

  /** Should nothing be found, the survey tells why. It goes beside the search, unless that may yet raise the bounds. */
  async #search(goals: readonly Goal[], ids: string[]): Promise<Reply> {
    const { reach, range, given } = this.question;
    const stop = new AbortController();
    const survey = async (): Promise<Survey> =>
      reach && given.length === 0 && !range ? { exists: true } : this.#obstacles.survey(goals, !reach, stop.signal);
    const beside = given.length > 0 && this.subject.run.bounds?.isEnough !== false ? survey() : undefined;
    const settled = Promise.allSettled([beside]);
    try {
      const { results, failed, doubt }: Traced = ids.length > 0 ? await this.#trace(goals, ids, true) : { failed: [] };
      if (results && range === undefined) return { answer: 'yes', results };
      if (doubt) return unknown(doubt);
      if (!results) return await this.#whyNot(await (beside ?? survey()), goals, ids);
      return await this.#range(
        results,
        goals.filter(({ id }) => failed.some((one) => one.id === id)),
      );
    } finally {
      stop.abort();
      await settled;
    }
  }

  async #range(results: string, met: readonly Goal[]): Promise<Reply> {
    const found = await rangeOf(this.subject, () => this.#conditions(), met, this.question.seconds);
    return typeof found === 'string' ? unknown(found) : { answer: 'yes', results, range: found };
  }

  /** @param onceChosen whether a goal counts only once the inputs of the conditions are chosen */
  #trace(goals: readonly Goal[], only: string[], onceChosen: boolean): Promise<Traced> {
    const { reach, range, seconds } = this.question;
    const { edit, areChosen } = this.#conditions();
    if (reach) edit.removeAssertions();
    for (const { id, instruction, when } of goals) {
      const point = { instruction, side: 'before' } as const;
      const texts = { comment: 'This line is reached', property_class: 'cover', property_id: toBytes(id) };
      const condition = not(onceChosen ? areChosen : when);
      if (reach)
        edit.insert(point, { ...blank, kind: 'assert', condition, location: withTexts(instruction.location, texts) });
      // An assertion stays as it is, since an explanation reads it.
      else if (onceChosen) edit.insert(point, assume(not(all([when, not(areChosen)]))));
    }
    const how = { only, seconds, checksBounds: true, wantsAll: range !== undefined };
    return this.subject.trace(edit, how, { name: `${this.subject.run.harness.name} answer` });
  }

  /** Either no execution meets the conditions, or those that do keep clear of the goals. */
  async #whyNot(seen: Survey, goals: readonly Goal[], ids: string[]): Promise<Reply> {
    const { reach, given } = this.question;
    if (seen.isEarly) return this.#early(goals, ids);
    if (seen.doubt) return unknown(seen.doubt);
    const omission = this.subject.run.warnings.find(
      (one) => isDoubt(one) && (!reach || /^(assembly|unsupported)$/.test(one.kind)),
    );
    if (omission) return unknown(omission.message);
    if (!seen.exists) {
      const reason =
        given.length > 0 ? 'No execution does that.' : 'The proof is vacuous: no execution gets to its end.';
      return { answer: 'impossible', reason, blockers: (await this.#obstacles.blockers()).blockers };
    }
    if (seen.undefinedBy)
      return unknown(
        `It does not fail itself, but comes after ${shownId(seen.undefinedBy)} has failed, and C does not define what happens then.`,
      );
    if (!reach) {
      const vacuity = this.subject.run.warnings.find(({ kind }) => kind === 'vacuous');
      return vacuity ? unknown(vacuity.message) : { answer: 'no' };
    }
    const { blockers, doubt } = await this.#obstacles.blockers(goals);
    const dead = `No execution gets there${given.length > 0 ? ' then' : ''}, whatever the proof assumes.`;
    return { answer: 'no', blockers, reason: blockers.length > 0 ? doubt : dead };
  }

  /** An execution meets a goal, and the conditions only afterwards. */
  async #early(goals: readonly Goal[], ids: string[]): Promise<Reply> {
    const what = `It ${this.question.reach ? 'gets there' : 'fails'} before each input of the question is chosen`;
    if (this.question.range) return unknown(`${what}, so there is no range to tell.`);
    const { results, doubt } = await this.#trace(goals, ids, false);
    return results ? { answer: 'yes', results, reason: `${what}.` } : unknown(doubt ?? `${what}.`);
  }

  #conditions(): Conditions {
    return new Conditions(this.subject, this.inputs, this.base, this.question);
  }
}
