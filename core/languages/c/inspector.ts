import { parseExpression } from '../../formats/notation/expressions';
import { getOrCreate } from '../../model/collections';
import type { Expression } from '../../model/expression';
import type { Location, RecordedLocation } from '../../model/location';
import { returnValue } from '../../program/names';
import { namedMembers } from '../../program/types';
import type { Preprocessor } from '../../source/c/macros/preprocessor';
import { innermost } from '../../source/outline';
import { changeIn, partHit } from '../../trace/changes';
import { attempt, Evaluator } from '../../trace/evaluator';
import type { Laid } from '../../trace/lay';
import type { StackEntry } from '../../trace/navigator';
import type { Moment } from '../../trace/timeline';
import { type Value, wholeOf } from '../../trace/values';
import type { Inspector } from '../inspector';
import { justReturned } from '../returned';
import { termFrom } from './checks/described';
import { diagnose } from './checks/diagnose';
import { Quoting } from './checks/quoting';
import type { Scene } from './checks/scene';
import { enumeratorOf, limitNamed } from './constants';
import { ContractFailure } from './contracts/failure';
import type { ContractFrames } from './contracts/frames';
import { havocsIn } from './contracts/havoc';
import { History } from './contracts/history';
import type { Meanings } from './contracts/quote';
import type { Leftovers } from './leftovers';
import { present } from './present';
import { CScopes } from './scopes';
import { Spelling } from './spelling';
import { waysIn } from './ways';
import { CWording } from './wording';

export interface CSetting {
  preprocessor: Preprocessor;
  contracts: ContractFrames;
  leftovers: Leftovers;
  isCpp: boolean;
  isExact: boolean;
  showInternals: boolean;
}

const placeOf = ({ start }: Moment): Location | undefined =>
  start && { file: start.line.file.path, line: start.line.number };

/** Looks at a trace in the terms of C, or of the C++ that CBMC takes. */
export function inspectC(
  laid: Laid,
  { preprocessor, contracts, leftovers, isCpp, isExact, showInternals }: CSetting,
): Inspector & { quoted: Inspector['evaluate'] } {
  const { execution, program, memory, heap, objects, givings, store } = laid;
  const [scopes, spelling] = [new CScopes(laid, contracts, showInternals, isExact), new Spelling(laid)];
  const meaningsAt = (recorded: RecordedLocation): Meanings => {
    const at = { file: laid.sources.fileOf(recorded).path, line: recorded.line };
    return {
      expand: (text) => preprocessor.expand(text, at),
      isSilent: (word) => program.enumerators().has(word) || leftovers.isType(word, at),
    };
  };
  const { quote, nameOf } = new Quoting(laid, spelling, meaningsAt);
  const last = execution.steps.length - 1;
  const scene: Scene = {
    ...laid,
    when: { step: last, tick: laid.path.tickOf(last) },
    quote,
    nameOf,
    show: (value, step) => inspector.present(value, { step }).text,
    termOf(text, frame, step) {
      const moment = laid.timeline.momentAt(step, frame);
      const expression = attempt(() => parse(text, moment));
      const temporary = (name: string): Value | undefined => {
        const variable = execution
          .localsOf(frame.callee)
          .findLast(({ identifier }) => identifier.endsWith(`::${name}`));
        const object = variable && objects.of(variable, frame, step);
        return object && wholeOf(object);
      };
      return (
        expression &&
        termFrom(expression, laid, moment, (name) => attempt(() => lookUp(name, moment)) ?? temporary(name))
      );
    },
  };
  const broken = new ContractFailure(scene, spelling, meaningsAt).describe();
  const wording = new CWording(laid, spelling, () => broken, havocsIn(laid, contracts));
  const history = new History(laid, contracts);
  const parsed = new Map<string, Expression>();

  /** A line that only one unit has: the frame's own, or that of a caller in the same unit. */
  const unitOf = ({ frame, start }: Moment): Location | undefined => {
    const unit = program.routine(frame.callee.identifier)?.unit;
    for (
      let stop = start;
      stop && program.routine(stop.frame.callee.identifier)?.unit === unit;
      stop = laid.timeline.callOf(stop.frame)
    ) {
      const at = { file: stop.line.file.path, line: stop.line.number };
      if (preprocessor.unitAt(at) !== undefined) return at;
    }
    return undefined;
  };
  const lookUp = (name: string, moment: Moment): Value | undefined => {
    const [value, at] = [
      name === '$return' ? justReturned(laid, moment)?.value : scopes.lookUp(name, moment),
      placeOf(moment),
    ];
    const variable = value?.kind === 'place' ? value.object.variable : undefined;
    const hiding =
      at && (!value || variable)
        ? leftovers.unusedStatic(name, at, unitOf(moment) ?? at, variable, isExact)
        : undefined;
    const constant = (): Value | undefined =>
      enumeratorOf(program.enumerators().get(name), program.model) ??
      leftovers.enumerator(name, at) ??
      limitNamed(name, program.model);
    return hiding ?? value ?? (name === returnValue ? history.resultAt(moment) : constant());
  };
  const parse = (text: string, moment: Moment): Expression =>
    parseExpression(
      preprocessor.expand(text, placeOf(moment)),
      (name) => !scopes.lookUp(name, moment) && leftovers.isType(name, placeOf(moment)),
    );
  const evaluatorAt = (moment: Moment, names = lookUp): Evaluator =>
    new Evaluator({ ...store, resolve: (type) => leftovers.resolve(type, placeOf(moment)) }, moment.step, {
      lookUp: (name) => names(name, moment),
      past(callee) {
        const then = history.momentFor(callee, moment);
        return then && evaluatorAt(then, names);
      },
      isCpp,
    });
  const evaluate = (text: string, moment: Moment): Value => evaluatorAt(moment).evaluate(parse(text, moment));
  const inspector: Inspector = {
    wording,
    parse,
    evaluate,
    test: (text, moment) => evaluatorAt(moment).test(parse(text, moment)),
    lookUp: (name, moment) => scopes.lookUp(name, moment),
    present: (value, view) => present(value, { ...view, memory, heap, steps: execution.steps, model: program.model }),
    localsAt: (moment) => [justReturned(laid, moment) ?? [], scopes.locals(moment)].flat(),
    globalsAt: (moment) => scopes.globals(moment),
    constantNames: () => [...new Set([...program.enumerators().keys(), ...leftovers.enumeratorNames()])],
    changedPart: (written) => partHit(written, heap.nameOf(written.object)),
    meansTheSame,
    spell: (term, when, withIndexes) => spelling.of(term, when, withIndexes),
    wayTo: waysIn(laid),
    fieldsOf(owner, operator, moment) {
      const type = attempt(() => evaluate(operator === '.' ? owner : `*(${owner})`, moment))?.type;
      const members = type?.kind === 'record' ? namedMembers(type) : [];
      return members.map((member) => ({ label: member.name, kind: 'field', type: member.type.name }));
    },
    *assignmentsBetween(from, to) {
      for (let step = from.step; step < to.step; step++) {
        const written = givings.placeOf(step);
        const changed = written && wording.written(written, step) && changeIn(memory, wholeOf(written.object), step);
        const { name, value } = (changed && wording.written(changed, step)) || {};
        if (name && value) yield { name, text: inspector.present(value, { step: step + 1 }).text };
      }
    },
    diagnose: (property) => broken?.diagnose() ?? diagnose(scene, property),
  };
  const quoted = (text: string, moment: Moment): Value =>
    evaluatorAt(
      moment,
      (name) => scopes.lookUp(name, moment) ?? enumeratorOf(program.enumerators().get(name), program.model),
    ).evaluate(getOrCreate(parsed, text, () => parse(text, moment)));
  return { ...inspector, quoted };
}

function meansTheSame({ file: { outline }, line: current }: StackEntry, name: string, line: number): boolean {
  const body = outline && innermost(outline.functions, current);
  if (!outline || !body || line < body.first || line > body.last) return false;
  const declaredFor = (at: number, started: boolean): unknown =>
    outline.variables.findLast(
      (variable) =>
        variable.name === name &&
        at <= (variable.scopeEnd ?? 0) &&
        (variable.line < at || (variable.line === at && (started || variable.inLoopHead))),
    );
  return declaredFor(line, true) === declaredFor(current, false) || (line === current && !declaredFor(current, false));
}
