import { getOrCreate } from '../../model/collections';
import { ExpressionError } from '../../model/expression';
import { ExactProgram } from '../../program/exact/program';
import { parseRustExpression, type RustExpression } from '../../source/rust/expressions';
import { endOfLine, holds, positionOf } from '../../source/rust/position';
import { attempt } from '../../trace/evaluator';
import type { Part } from '../../trace/language';
import type { Laid } from '../../trace/lay';
import type { Moment } from '../../trace/timeline';
import type { Value } from '../../trace/values';
import { FailingLine } from '../failing-line';
import type { Inspector } from '../inspector';
import { justReturned } from '../returned';
import type { Bodies } from './bodies';
import { assignmentsBetween } from './changes';
import { Definitions, type Folding } from './definitions';
import { diagnoseRust } from './diagnose';
import type { RustDialect } from './dialect';
import { type EvaluatorParts, RustEvaluator } from './evaluator';
import { Inference } from './inference';
import { RustPointers } from './pointers';
import { Presenter } from './present';
import { RustScopes } from './scopes';
import type { RustSources } from './sources';
import { unknownType } from './type-syntax';
import { Typing } from './typing';
import { bindingAt, type Variables } from './variables';
import { Variants } from './variants';
import { RustWording } from './wording';

export interface RustSetting {
  sources: RustSources;
  bodies: Bodies;
  variables: Variables;
  dialect: RustDialect;
  showInternals: boolean;
}

/** What Rust cannot spell: the value just returned, a heap block's label, and a variable's identifier in the trace. */
const unspellable = /\$return|\w+@[\w.-]+:\d+(?:#\d+)?|_[RZ][\w$.]+(?:::[\w$]+)*/g;
const deepestConstant = 32;

/** Looks at a trace in the terms of Rust. */
export function inspectRust(
  laid: Laid,
  { sources, bodies, variables, dialect, showInternals }: RustSetting,
): { inspector: Inspector; pointers: RustPointers } {
  const { recording, execution, program, path, timeline, navigator, objects, memory, heap, store, givings } = laid;
  let constantDepth = 0;
  const fold: Folding = (expression, context, type = unknownType) => {
    if (constantDepth > deepestConstant) return undefined;
    const evaluator = new RustEvaluator(shown, 0, context, () => undefined);
    constantDepth++;
    try {
      const value = attempt(() => evaluator.coerced(evaluator.evaluate(expression), type));
      return value?.kind === 'unknown' ? undefined : value;
    } finally {
      constantDepth--;
    }
  };
  const definitions = new Definitions(sources);
  const records = program instanceof ExactProgram ? () => program.records : undefined;
  const typing = new Typing({
    execution,
    program,
    records,
    definitions,
    variables,
    teach: (frame) => inference.teach(frame),
  });
  const inference: Inference = new Inference({ bodies, definitions, variables, typing });
  const variants = new Variants({ memory, definitions, typing, fold });
  const stored = { execution, timeline, objects, memory, sources, bodies, variables };
  const scopes = new RustScopes({
    ...stored,
    heap,
    definitions,
    typing,
    inference,
    fold,
    isSliced: path.isSliced,
    showInternals,
  });
  const pointers = new RustPointers({ ...stored, recording, store, scopes });
  const shown: EvaluatorParts = {
    model: program.model,
    objects,
    memory,
    heap,
    definitions,
    typing,
    variants,
    pointers,
    scopes,
    fold,
  };

  const returned = (moment: Moment): Part | undefined =>
    justReturned(laid, moment, (call, place) => wording.returned(call, place));
  const parsed = new Map<string, { expression: RustExpression | undefined; names: string[] }>();
  const parse = (text: string): { expression: RustExpression; names: string[] } => {
    const { expression, names } = getOrCreate(parsed, text, () => {
      const found: string[] = [];
      const spelled = text.replace(unspellable, (name) => `__${found.push(name) - 1}`);
      return { expression: parseRustExpression(sources.reader, spelled), names: found };
    });
    if (!expression) throw new ExpressionError(`"${text}" is not an expression of Rust.`);
    return { expression, names };
  };
  const evaluatorFor = (text: string, moment: Moment): RustEvaluator =>
    new RustEvaluator(shown, moment.step, inference.contextOf(moment.frame), (written) => {
      const name = parse(text).names[Number(/^__(\d+)$/.exec(written)?.[1])] ?? written;
      return name === '$return' ? returned(moment)?.value : scopes.lookUp(name, moment);
    });
  const evaluate = (text: string, moment: Moment): Value => evaluatorFor(text, moment).evaluate(parse(text).expression);
  const present: Inspector['present'] = (value, view) => new Presenter(shown, view).present(value);
  const wording = new RustWording({
    execution,
    timeline,
    givings,
    heap,
    dialect,
    definitions,
    typing,
    inference,
    evaluate,
    present,
  });

  const inspector: Inspector = {
    wording,
    present,
    parse,
    evaluate,
    test: (text, moment) => evaluatorFor(text, moment).test(parse(text).expression),
    lookUp: (name, moment) => scopes.lookUp(name, moment),
    localsAt: (moment) => [returned(moment) ?? [], scopes.locals(moment)].flat(),
    globalsAt: () => scopes.globals(),
    constantNames: () =>
      sources.files.flatMap(
        ({ outline }) => outline?.constants.flatMap(({ name, owner }) => (owner ? [] : name)) ?? [],
      ),
    fieldsOf(owner, _, moment) {
      const value = attempt(() => evaluate(owner, moment));
      const members = (value && present(value, moment).members?.('')) ?? [];
      return members
        .filter(({ name }) => name !== '*')
        .map((member) => ({ label: member.name, kind: 'field', type: present(member.value, moment).type }));
    },
    assignmentsBetween: (from, to) => assignmentsBetween(shown, navigator, scopes, from, to),
    changedPart(_, watched) {
      const [name, isWhole] = [heap.nameOf(watched.object), watched.type.bits === watched.object.type.bits];
      return { name: isWhole ? name : `The watched part of ${name}`, place: watched };
    },
    meansTheSame(entry, name, line, column) {
      const code = bodies.codeOf(entry.frame);
      const position = column === undefined ? endOfLine(line) : positionOf(line, column);
      if (!code || line < code.body.first || line > code.body.last) return false;
      const { body } = code;
      const nested = code.file.outline?.functions.findLast(({ range }) => holds(range, position));
      const declaredHere = body.bindings.findLast((binding) =>
        column === undefined ? binding.name === name && binding.line === line : holds(binding.range, position),
      );
      const written = declaredHere ?? bindingAt(column === undefined ? body : (nested ?? body), name, position);
      return written === (scopes.bindingNamed(name, entry) ?? bindingAt(body.closure?.parent, name, body.range.from));
    },
    diagnose: (property) => diagnoseRust(new FailingLine({ ...laid, evaluate, present }), property),
  };
  return { inspector, pointers };
}
