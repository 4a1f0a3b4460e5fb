import { type GotoInstruction, isSet } from '../formats/goto/model';
import { entryPoint } from '../model/calls';
import { type Location, placeName } from '../model/location';
import { endsIn } from '../program/statements';
import { bool, truth } from '../program/synthesis';
import type { Conditions } from './conditions';
import { assign, type Edit, probe } from './edit';
import { failuresIn, type Goal } from './goals';
import { minimal } from './groups';
import type { SourceLine } from './places';
import type { Probed, Subject } from './subject';
import { all, choose, constant, integerType, test } from './trees';

/** What is known of the executions that meet the conditions of a question. */
export interface Survey {
  exists: boolean;
  /** Whether one meets a goal before it has chosen the inputs that the conditions are about. */
  isEarly?: boolean;
  /** A check whose failure is undefined behaviour, and after which one comes to a goal. */
  undefinedBy?: string;
  doubt?: string;
}

const [exists, early, firstFatal] = [0, 1, 2];
const index = integerType(32n, false);

/** Finds out what keeps executions from the goals of a question. */
export class Obstacles {
  readonly #ends: GotoInstruction[];

  constructor(
    private readonly subject: Subject,
    private readonly conditionsOf: () => Conditions,
    private readonly seconds: number | undefined,
  ) {
    const { functions } = subject.model;
    this.#ends = [...[...functions.values()].flatMap(endsIn), ...(functions.get(entryPoint)?.slice(-1) ?? [])];
  }

  /** @param areFailures CBMC proves nothing that comes after undefined behaviour, and neither may a question */
  async survey(goals: readonly Goal[], areFailures: boolean, signal?: AbortSignal): Promise<Survey> {
    const { edit, areChosen, hasInputs } = this.conditionsOf();
    const [hasMet, fault] = [edit.variable(bool, truth(false)), edit.variable(index, constant(0n, index))];
    const fatal = areFailures ? this.#fatalBeside(goals) : [];
    const numberOf = (at: number): Goal['when'] => constant(BigInt(at + 1), index);
    fatal.forEach(({ instruction, when }, at) => {
      const isFirst = all([when, test('=', fault, constant(0n, index))]);
      edit.insert({ instruction, side: 'before' }, assign(fault, choose(isFirst, numberOf(at), fault)));
    });
    for (const { instruction, when } of goals)
      edit.insert(
        { instruction, side: 'before' },
        ...(hasInputs ? [assign(hasMet, test('or', hasMet, when))] : []),
        ...fatal.map((_, at) => probe(firstFatal + at, all([areChosen, test('=', fault, numberOf(at))]))),
      );
    for (const instruction of this.#ends)
      edit.insert({ instruction, side: 'before' }, probe(exists, areChosen), probe(early, all([areChosen, hasMet])));
    const { reached, doubt } = await this.#solve(edit, signal);
    const undefinedBy = fatal.find((_, at) => reached.has(firstFatal + at))?.id;
    return { exists: reached.has(exists), isEarly: reached.has(early), undefinedBy, doubt };
  }

  /**
   * Assumptions that keep every execution from some goals or, without those, from its end.
   * None of them can be spared, unless there is a doubt.
   */
  async blockers(goals?: readonly Goal[]): Promise<{ blockers: Location[]; doubt?: string }> {
    const { assumptions } = this.subject.places;
    const unsure = new Set<SourceLine>();
    const needed = await minimal(assumptions, async (kept, tried) => {
      const { edit, areChosen } = this.conditionsOf();
      for (const { instruction } of assumptions.flatMap((one) => (kept.includes(one) ? [] : one.sites)))
        edit.remove(instruction);
      for (const instruction of goals?.map((goal) => goal.instruction) ?? this.#ends)
        edit.insert({ instruction, side: 'before' }, probe(exists, areChosen));
      const { reached, doubt } = await this.#solve(edit);
      if (doubt && !reached.has(exists) && tried.length === 1) tried.forEach((one) => unsure.add(one));
      return !reached.has(exists) && !doubt;
    });
    const places = [...unsure].map(({ location }) => placeName(location)).join(' or ');
    return {
      blockers: needed.map(({ location }) => location),
      doubt: places
        ? `No execution gets there. Without the assumption at ${places} the bounds or the time do not suffice to tell, so the line may be dead anyway.`
        : undefined,
    };
  }

  #fatalBeside(goals: readonly Goal[]): Goal[] {
    const { model, run } = this.subject;
    const failed = new Set(run.properties.flatMap(({ id, status }) => (status === 'failed' ? id : [])));
    for (const { id } of goals) failed.delete(id);
    return failuresIn(model, (id) => failed.has(id)).filter(({ instruction }) =>
      isSet(instruction.location, 'property_fatal'),
    );
  }

  #solve(edit: Edit, signal?: AbortSignal): Promise<Probed> {
    edit.removeAssertions();
    return this.subject.solve(edit, { checksBounds: true, seconds: this.seconds, signal });
  }
}
