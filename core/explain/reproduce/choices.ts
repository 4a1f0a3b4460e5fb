// What the solver chose, as tables that a native run takes from in turn. Each source of choices has its own, so a
// fix that changes how often one is asked leaves the others in step.
import type { Trace } from '../../languages/inspector';
import { type Frame, initialiser } from '../../model/calls';
import { groupBy } from '../../model/collections';
import { functionName, isBookkeeping, isLibrary } from '../../program/names';
import { operandsOf, rootOf, within } from '../../program/terms';
import type { Variable } from '../../trace/execution';
import { wholeOf } from '../../trace/values';
import type { Input } from '../input';
import { argumentKey, keyOf } from './rewrite/choices';
import { staticKey } from './rewrite/program';
import type { Targets } from './targets';

export interface Choice {
  table: string;
  step: number;
  item: string;
}

const allocator = /^((m|c|re)alloc|posix_memalign|strdup)$/;
const ownerOf = ({ identifier }: Variable): string => functionName({ identifier: identifier.replace(/::.*/, '') });

/** It only keeps a table in step, so a table with nothing else is left out. */
const nothing = 'VALUE(),';
const withoutIdle = (choices: Choice[]): Choice[] =>
  [...groupBy(choices, ({ table }) => table).values()].filter((own) => own.some(({ item }) => item !== nothing)).flat();

/** The harness's parameters, and the variables that are read before they are written, with their namesakes. */
export function variablesOf(trace: Trace, inputs: readonly Input[], { items }: Targets): Choice[] {
  const { execution, objects, path, navigator } = trace;
  const tableOf = (variable: Variable): string => keyOf(ownerOf(variable), variable.baseName);
  const unset = inputs.flatMap(({ kind, chosen }) => (kind === 'uninitialised' && chosen?.object.variable) || []);
  const tables = new Set(unset.map(tableOf));
  const locals = [...execution.variables.values()]
    .filter((variable) => variable.storage === 'local' && !variable.isParameter && tables.has(tableOf(variable)))
    .flatMap((variable) =>
      variable.declarations.map((step) => ({
        table: tableOf(variable),
        step,
        item: items.of(wholeOf(objects.local(variable, step)), path.endOf(step), variable.baseName),
      })),
    );
  const { frame } = navigator.entry;
  const parameters = objects.parametersOf(frame).flatMap((place) => {
    const { variable } = place.object;
    return variable
      ? { table: tableOf(variable), step: frame.start, item: items.of(place, frame.body, variable.baseName) }
      : [];
  });
  return [...parameters, ...locals];
}

/** Those that begin with any value: all under a contract or `--nondet-static`, and those that no unit defines. */
export function staticsOf({ execution, objects, path, navigator }: Trace, { items }: Targets): Choice[] {
  const { start } = navigator.entry.frame;
  const chosen = new Set<Variable>();
  for (let tick = 0; tick < path.length && path.stepAt(tick) < start; tick++) {
    const [{ target, value } = {}] = path.instructionAt(tick).assignments;
    const isChosen = value && [...within([value])].some(({ kind }) => kind === 'choice');
    const symbol = target && isChosen && path.frameAt(tick).callee.identifier === initialiser && rootOf(target);
    if (symbol && symbol.storage === 'static' && /^(?!__CPROVER)\w+$/.test(symbol.baseName))
      chosen.add(execution.variableOf(symbol));
  }
  return [...chosen].map((variable) => {
    const { identifier, baseName, unit, location } = variable;
    const table = identifier.includes('::')
      ? keyOf(ownerOf(variable), baseName)
      : staticKey(baseName, unit && location?.file);
    return { table, step: 0, item: items.of(wholeOf(objects.global(variable)), start, baseName) };
  });
}

/** @param standIns the functions that the test gives a body */
export function resultsOf(
  trace: Trace,
  inputs: readonly Input[],
  standIns: ReadonlySet<string>,
  { items }: Targets,
): Choice[] {
  const { execution, terms, path } = trace;
  const calls = groupBy(
    inputs.filter(({ kind, source }) => source && /^(nondeterministic|no body)$/.test(kind)),
    ({ first }) => first,
  );
  const results = [...calls.values()].flatMap(([input]): Choice[] => {
    const place = input?.chosen ?? input?.value;
    return input && place?.kind === 'place'
      ? [
          {
            table: `${functionName({ identifier: input.source ?? '' })}()`,
            step: input.first,
            item: items.of(place, input.last + 1, input.name),
          },
        ]
      : [];
  });
  // A result that is dropped is no input, and neither is that of a body which the build has generated.
  const others = execution.frames.flatMap((frame): Choice[] => {
    const [name, result] = [functionName(frame.callee), terms.resultOf(frame)];
    const isNear = ({ table, step }: Choice): boolean =>
      table === `${name}()` &&
      step > frame.start &&
      (step <= frame.end || path.tickOf(step) === path.tickOf(frame.start));
    if (!standIns.has(name) || frame.end === Infinity || results.some(isNear)) return [];
    return [
      { table: `${name}()`, step: frame.start, item: result ? items.of(result, frame.end, `${name}()`) : nothing },
    ];
  });
  return withoutIdle([...results, ...others]);
}

/** What a call that the test stands in for has left in the objects that its arguments point to. */
export function effectsOf(trace: Trace, standIns: ReadonlySet<string>, { items }: Targets): Choice[] {
  const { execution, objects, memory, heap } = trace;
  const calls = execution.frames.filter(({ callee, end }) => end < Infinity && standIns.has(functionName(callee)));
  const all = calls.flatMap((frame) =>
    objects.parametersOf(frame).map((place, index): Choice => {
      const pointer =
        place.type.kind === 'pointer' &&
        !isBookkeeping(place.object.variable?.identifier ?? '') &&
        memory.read(place, frame.body);
      const object = pointer && pointer.kind === 'pointer' && pointer.object;
      const isWritten = object && object.variable?.writes.some((step) => step > frame.start && step < frame.end);
      const item = isWritten
        ? items.ofObject(wholeOf(object), frame.end, `${heap.nameOf(object)} after the call`)
        : nothing;
      return { table: argumentKey(functionName(frame.callee), index), step: frame.start, item };
    }),
  );
  return withoutIdle(all);
}

/** CBMC takes an uninterpreted function for an operator, whose value shows where it is assigned. */
export function applicationsOf({ path, terms }: Trace, { items }: Targets): Choice[] {
  const choices: Choice[] = [];
  for (let tick = 0; tick < path.length - 1; tick++) {
    const [{ target, value } = {}] = path.instructionAt(tick).assignments;
    if (!target || value?.kind !== 'primitive' || value.name !== 'function_application') continue;
    const [applied] = [...within(value.operands.slice(0, 1))];
    const name =
      applied?.kind === 'symbol' ? applied.symbol.identifier : applied?.kind === 'function' && applied.identifier;
    const [step, place] = [path.stepAt(tick), terms.evaluate(target, { tick, step: path.stepAt(tick) })];
    if (name && place.kind === 'place')
      choices.push({ table: `${name}()`, step, item: items.of(place, path.stepAt(tick + 1), `${name}()`) });
  }
  return choices;
}

export function allocationsOf({ execution, heap, objects }: Trace, targets: Targets): Choice[] {
  const blocks = new Map(heap.blocks.map((block) => [block.allocator, objects.global(block.variable)]));
  const isModel = ({ callee, parent }: Frame): boolean =>
    allocator.test(callee.identifier) && isLibrary(callee) && !!parent && !isLibrary(parent.callee);
  return execution.frames.filter(isModel).map((frame) => ({
    table: `${frame.callee.identifier}()`,
    step: frame.start,
    item: targets.allocation(blocks.get(frame)),
  }));
}

export function havocsOf({ path, timeline, terms, heap }: Trace, { items }: Targets): Choice[] {
  const havocs: Choice[] = [];
  for (let tick = 1; tick < path.length; tick++) {
    const { assignments, isBookkeeping, havocs: isOfLoop, replaces } = path.instructionAt(tick);
    const { target, value } = assignments[0] ?? {};
    if (target?.kind !== 'span' || value?.kind !== 'choice' || !timeline.isShown(path.frameAt(tick))) continue;
    if (isBookkeeping || isOfLoop || replaces) continue;
    const [when, after] = [{ tick, step: path.stepAt(tick) }, path.stepAt(tick + 1)];
    // CBMC copies a slice from an array that it declares just before.
    const symbol = target.like && path.instructionAt(tick - 1).symbol;
    const [pointer = target.pointer] = operandsOf(target.pointer);
    const found = symbol ? terms.evaluate({ kind: 'symbol', symbol }, when) : terms.load(pointer, when);
    const object = found.kind === 'pointer' && found.object;
    const item =
      found.kind === 'place'
        ? items.of(found, after, 'a slice')
        : object
          ? items.of(wholeOf(object), after, heap.nameOf(object))
          : nothing;
    havocs.push({ table: `__CPROVER_havoc_${target.like ? 'slice' : 'object'}()`, step: when.step, item });
  }
  return havocs;
}
