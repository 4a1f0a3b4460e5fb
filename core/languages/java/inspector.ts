import { getOrCreate, only } from '../../model/collections';
import type { Expression } from '../../model/expression';
import { thrown } from '../../model/java-names';
import { convert } from '../../trace/arithmetic';
import { changeIn, partHit } from '../../trace/changes';
import { attempt } from '../../trace/evaluator';
import type { Laid } from '../../trace/lay';
import type { Moment } from '../../trace/timeline';
import { type Value, wholeOf } from '../../trace/values';
import { FailingLine } from '../failing-line';
import type { Inspector } from '../inspector';
import { justReturned } from '../returned';
import { diagnoseJava } from './diagnose';
import { JavaEvaluator, parseJava } from './evaluator';
import type { Normalised } from './normalise';
import { Presenter } from './present';
import { References } from './references';
import { JavaScopes } from './scopes';
import type { JavaSources } from './sources';
import { primitive } from './types';
import { JavaWording } from './wording';

/** Looks at a trace in the terms of Java. */
export function inspectJava(
  laid: Laid,
  { shapes, stubs, endsInThrow }: Normalised,
  { outlines }: JavaSources,
): Inspector & { quoted: Inspector['evaluate'] } {
  const { execution, timeline, memory, heap, objects, givings } = laid;
  const references = new References(memory, shapes);
  const [parsed, constants] = [new Map<string, Expression>(), new Map<unknown, Value | undefined>()];
  const parse = (text: string): Expression => getOrCreate(parsed, text, () => parseJava(text));

  /** A static final number, which the compiler has put in place of its name. */
  const constantOf = (owner: string, name: string): Value | undefined => {
    const found = only(
      outlines.flatMap((one) => one.constants).filter((one) => one.owner === owner && one.name === name),
    );
    const type = primitive(found?.type ?? '');
    if (!found || (type?.kind !== 'integer' && type?.kind !== 'float')) return undefined;
    if (!constants.has(found)) {
      // One that is defined by itself has no value.
      constants.set(found, undefined);
      const value = attempt(() => evaluator(0, (other) => constantOf(owner, other)).evaluate(parse(found.value)));
      if (value?.kind === 'integer' || value?.kind === 'float') constants.set(found, convert(value, type));
    }
    return constants.get(found);
  };
  const scopes = new JavaScopes(laid, references, constantOf);
  const evaluator = (step: number, lookUp: (name: string) => Value | undefined): JavaEvaluator =>
    new JavaEvaluator(references, step, lookUp, (path, name) => scopes.staticOf(path, name));
  const evaluatorAt = (moment: Moment): JavaEvaluator =>
    evaluator(moment.step, (name) =>
      name === '$return' ? justReturned(laid, moment)?.value : scopes.lookUp(name, moment),
    );
  const evaluate = (text: string, moment: Moment): Value => evaluatorAt(moment).evaluate(parse(text));
  const present: Inspector['present'] = (value, view) => new Presenter(references, view).present(value);
  const wording = new JavaWording(laid, references, stubs);

  return {
    wording,
    parse,
    evaluate,
    present,
    quoted(text, moment) {
      const [value, written] = [attempt(() => evaluate(text, moment)), execution.variableAt(moment.step)];
      // A local is not shown until it is written, and a static field may be inherited or imported.
      const fresh = value?.kind !== 'place' && written?.storage === 'local' && written.baseName === text;
      const object = fresh && objects.of(written, moment.frame, moment.step + 1);
      return object ? wholeOf(object) : (value ?? scopes.anyStatic(text.replace(/^([A-Z]\w*\.)+/, '')));
    },
    test: (text, moment) => evaluatorAt(moment).test(parse(text)),
    lookUp: (name, moment) => scopes.lookUp(name, moment),
    localsAt(moment) {
      const isAtThrow = endsInThrow && moment.step === timeline.failure.step && moment.frame === timeline.failure.frame;
      return [justReturned(laid, moment) ?? [], scopes.locals(moment, isAtThrow)].flat();
    },
    globalsAt: () => scopes.globals(),
    constantNames: () => [],
    changedPart: (written) => partHit(written, heap.nameOf(written.object)),
    fieldsOf(owner, _operator, moment) {
      const value = attempt(() => evaluate(owner, moment));
      const members = (value && present(value, moment).members?.('')) ?? [];
      return members
        .filter(({ name }) => !/[.[]/.test(name))
        .map(({ name, value: own }) => ({ label: name, kind: 'field', type: own.type?.name }));
    },
    *assignmentsBetween(from, to) {
      for (let step = from.step; step < to.step; step++) {
        const written = givings.placeOf(step);
        const changed = written && changeIn(memory, wholeOf(written.object), step);
        const { name, value } = (changed && wording.written(changed, step)) || {};
        if (name && value && name !== thrown) yield { name, text: present(value, { step: step + 1 }).text };
      }
    },
    meansTheSame(entry, name, line) {
      const around = (at: number): unknown =>
        entry.start?.line.file === entry.file &&
        entry.file.outline?.functions.findLast(({ first, last }) => first <= at && at <= last);
      return (
        !!around(line) &&
        around(line) === around(entry.line) &&
        scopes.declarationOf(name, entry, line) === scopes.declarationOf(name, entry)
      );
    },
    diagnose(property) {
      const exception = endsInThrow && execution.variables.get(thrown);
      const object = exception && references.objectOf(wholeOf(objects.global(exception)), execution.steps.length);
      return diagnoseJava(
        new FailingLine({ ...laid, evaluate, present }),
        property,
        object ? object.type.name : undefined,
      );
    },
  };
}
