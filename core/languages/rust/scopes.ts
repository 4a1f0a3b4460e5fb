import { groupBy, only } from '../../model/collections';
import type { Binding } from '../../source/rust/bindings';
import type { RustExpression } from '../../source/rust/expressions';
import type { Body } from '../../source/rust/outline';
import { lineOf } from '../../source/rust/position';
import type { Frame } from '../../model/calls';
import type { Variable } from '../../trace/execution';
import type { Part } from '../../trace/language';
import { slicedAway } from '../../trace/memory/memory';
import { notInitialised } from '../../trace/memory/writes';
import type { Laid } from '../../trace/lay';
import type { Moment, Stop } from '../../trace/timeline';
import { type MemoryObject, unknown, type Value, wholeOf } from '../../trace/values';
import { type CaptureParts, capturesAt } from './captures';
import { rust, slotOf } from './language';
import type { Definitions, Folding } from './definitions';
import type { RustSources } from './sources';
import { unknownType } from './type-syntax';
import { bindingAt } from './variables';

interface Parts extends CaptureParts, Pick<Laid, 'heap'> {
  sources: RustSources;
  definitions: Definitions;
  fold: Folding;
  isSliced: boolean;
  showInternals: boolean;
}

const optimisedAway = 'the compiler left it out';

/** Which variables a name can mean at a moment. A trace marks neither where one begins nor where it ends. */
export class RustScopes {
  constructor(private readonly parts: Parts) {}

  locals(moment: Moment): Part[] {
    const { bodies, showInternals } = this.parts;
    if (!bodies.codeOf(moment.frame)) return this.#withoutSource(moment);
    const visible = this.#visible(moment);
    const own = visible.filter((binding) => visible.findLast(({ name }) => name === binding.name) === binding);
    const named = [
      ...this.#captures(moment).filter(({ name }) => !own.some((binding) => binding.name === name)),
      ...own.map((binding) => ({ name: binding.name, value: this.valueOf(binding, moment) })),
      ...this.#contractResult(moment),
    ];
    const internals = showInternals ? this.#withoutSource(moment).filter(({ path }) => path.includes('::')) : [];
    return [...named.map((part) => ({ ...part, path: part.name })), ...internals];
  }

  globals(): Part[] {
    const { execution, showInternals } = this.parts;
    const statics = [...execution.variables.values()].filter(({ storage }) => storage === 'static');
    return statics
      .flatMap((variable) => {
        const [name, definition] = [rust.variableName(variable), this.#staticOf(variable)];
        const hasSource = variable.location && this.parts.sources.fileOf(variable.location).outline;
        if (!showInternals && (!name || (hasSource && !definition))) return [];
        const isSole = name && statics.filter((other) => rust.variableName(other) === name).length === 1;
        return {
          name: name ?? variable.baseName,
          value: this.#static(variable),
          path: isSole ? name : variable.identifier,
        };
      })
      .sort((a, b) => a.name.localeCompare(b.name));
  }

  lookUp(name: string, moment: Moment): Value | undefined {
    const { heap, execution, objects, bodies } = this.parts;
    const block = heap.blocks.find(({ label }) => label === name);
    if (block) return block.born < moment.step ? wholeOf(objects.global(block.variable)) : unknown('not yet allocated');
    // A variable's identifier in the trace reaches it even when it is hidden.
    const identified = execution.variables.get(name);
    const object = identified && objects.of(identified, moment.frame, moment.step);
    if (object) return identified.storage === 'static' ? this.#static(identified) : wholeOf(object);

    const binding = this.bindingNamed(name, moment);
    if (binding) return this.valueOf(binding, moment);
    const others = bodies.codeOf(moment.frame)
      ? [...this.#captures(moment, name), ...this.#contractResult(moment)]
      : this.#withoutSource(moment);
    const namesakes = others.filter((part) => part.name === name || part.name.startsWith(`${name} (`));
    if (namesakes.length > 1)
      return unknown(`several variables are named ${name}, and without the source it is not known which is in scope`);
    return namesakes[0]?.value;
  }

  bindingNamed(name: string, moment: Moment): Binding | undefined {
    const body = this.parts.bodies.codeOf(moment.frame)?.body;
    return body?.bindings.findLast((binding) => binding.name === name && this.#isVisible(binding, body, moment));
  }

  /** A static, by the place of its definition. */
  staticAt(name: string, line: number | undefined): Value | undefined {
    const { execution } = this.parts;
    const namesakes = [...execution.variables.values()].filter(
      (variable) => variable.storage === 'static' && rust.variableName(variable) === name,
    );
    const variable = only(namesakes.filter(({ location }) => line === undefined || location?.line === line));
    return variable && this.#static(variable);
  }

  /** Whether the block of a variable has been left, though its function has not. */
  hasLeftScope({ variable, frame }: MemoryObject, step: number): boolean {
    const { variables, timeline } = this.parts;
    const binding = variable && frame && variables.bindingOf(variable, frame);
    const start = binding && timeline.lineStart(frame, step);
    return !!start && start.line.number > (binding.scopeEnd ?? Infinity);
  }

  /** The value of one of the variables of a moment's function, which must be in scope. */
  valueOf(binding: Binding, moment: Moment): Value {
    const { typing, inference, isSliced } = this.parts;
    const type = inference.typeOfBinding(binding, moment.frame);
    const stored = this.#storageOf(binding, moment);
    if (stored?.written !== undefined) return typing.typed(wholeOf(stored.object), type);
    if (stored) return unknown(isSliced ? slicedAway : notInitialised);

    const { bindings = [] } = this.parts.bodies.codeOf(moment.frame)?.body ?? {};
    const original = this.#originalOf(binding, moment.frame);
    if (original) return this.valueOf(original, moment);
    const constant = !binding.isMutable && binding.path.length === 0 && binding.value && isConstant(binding.value);
    const value = constant && binding.value && this.parts.fold(binding.value, inference.contextOf(moment.frame), type);
    if (value) return value;
    const copy = bindings.find(
      (other) => this.#originalOf(other, moment.frame) === binding && this.#storageOf(other, moment),
    );
    const shared = copy && this.#storageOf(copy, moment);
    return shared?.written === undefined
      ? unknown(isSliced ? slicedAway : optimisedAway)
      : typing.typed(wholeOf(shared.object), type);
  }

  #captures(moment: Moment, wanted?: string): Omit<Part, 'path'>[] {
    return capturesAt({ ...this.parts, bound: (binding, at) => this.valueOf(binding, at) }, moment, wanted);
  }

  /** The `a` of `let b = a;`, if neither can change. */
  #originalOf({ value, path, isMutable }: Binding, frame: Frame): Binding | undefined {
    const body = this.parts.bodies.codeOf(frame)?.body;
    const isName = value?.kind === 'path' && value.segments.length === 1 && path.length === 0;
    const original = isName && !isMutable ? bindingAt(body, value.segments[0] ?? '', value.at) : undefined;
    return original && !original.isMutable && body?.bindings.includes(original) ? original : undefined;
  }

  /** Of the variables that stand for a binding, the one that was written last. */
  #storageOf(binding: Binding, { frame, step }: Moment): { object: MemoryObject; written?: number } | undefined {
    const { bodies, variables, objects } = this.parts;
    const family = bodies
      .familyOf(frame)
      .filter(({ start, end }, index) => index === 0 || (start < step && step <= end));
    const instances = family.flatMap((member) =>
      variables.of(binding, member).flatMap((variable) => objects.of(variable, member, step) ?? []),
    );
    const written = instances.map((object) => ({ object, written: this.lastWrite(object, step) }));
    return written.sort((a, b) => (b.written ?? -1) - (a.written ?? -1))[0];
  }

  /** The last step that gave any of an object a value. One of no size has its value from the start. */
  lastWrite(object: MemoryObject, step: number): number | undefined {
    if (object.type.bits === 0n) return object.born;
    const [write] = this.parts.memory.writesTo(object).latest(0n, object.type.bits, step);
    return write?.slot.lost === notInitialised ? undefined : write?.step;
  }

  #visible(moment: Moment): Binding[] {
    const body = this.parts.bodies.codeOf(moment.frame)?.body;
    return body?.bindings.filter((binding) => this.#isVisible(binding, body, moment)) ?? [];
  }

  #isVisible(binding: Binding, body: Body, moment: Moment): boolean {
    if (binding.isParameter) return true;
    const { timeline } = this.parts;
    const { start } = moment;
    const line = start?.line.number ?? 0;
    const [first, last] = [lineOf(binding.declaration.from), lineOf(binding.declaration.to)];
    if (!start || line > (binding.scopeEnd ?? 0) || line < body.first) return false;
    const stored = this.#storageOf(binding, moment);
    if (line <= first) {
      // It is there once the line that is running has given it its value.
      const since = binding.isInArm && line === first ? this.#stopBefore(start) : start;
      const isOwnLine = line === first || !!start.line.statements?.some((statement) => statement.last >= first);
      return isOwnLine && (stored?.written ?? -1) >= since.step;
    }
    if (line <= last || (!stored && binding.isConditional)) return false;
    // A `return` leads to the closing brace without passing what is declared in between.
    const isEnd = start.line.statements?.every(({ kind }) => kind === 'end');
    const isSkipped = !!stored && stored.written === undefined && !!binding.value;
    return !isEnd || (!isSkipped && (timeline.previousInFrame(start)?.line.number ?? 0) >= first);
  }

  /** The last stop of the same call that is at an earlier step. */
  #stopBefore(stop: Stop): Stop {
    const previous = this.parts.timeline.previousInFrame(stop);
    return previous && previous.step === stop.step ? this.#stopBefore(previous) : (previous ?? stop);
  }

  /** What a function with a contract is about to return, which its `ensures` clauses call `result`. */
  #contractResult({ frame, step, start }: Moment): Omit<Part, 'path'>[] {
    const { bodies, variables, objects, typing, inference } = this.parts;
    if ((start?.line.number ?? 0) >= (bodies.codeOf(frame)?.body.first ?? 0)) return [];
    const results = bodies.familyOf(frame).flatMap((wrapper) => {
      const variable = variables.localsOf(wrapper).find(({ baseName }) => baseName === 'result_kani_internal');
      const object = variable && step <= wrapper.end && objects.of(variable, wrapper, step);
      return object && this.lastWrite(object, step) !== undefined ? object : [];
    });
    return results
      .slice(0, 1)
      .map((object) => ({ name: 'result', value: typing.typed(wholeOf(object), inference.resultOf(frame)) }));
  }

  /** The variables that have been given a value. Namesakes are told apart by their lines. */
  #withoutSource({ frame, step }: Moment): Part[] {
    const { variables, objects, showInternals } = this.parts;
    const set = variables.localsOf(frame).flatMap((variable) => {
      const object = (showInternals || rust.variableName(variable)) && objects.of(variable, frame, step);
      return object && this.lastWrite(object, step) !== undefined ? { variable, object } : [];
    });
    return [...groupBy(set, ({ variable }) => variable.baseName)].flatMap(([name, namesakes]) =>
      namesakes.map(({ variable, object }) => {
        const isClear = namesakes.length === 1;
        const where = variable.isParameter
          ? 'parameter'
          : slotOf(variable) === 0
            ? 'result'
            : `line ${variable.location?.line}`;
        const path = isClear && rust.variableName(variable) ? name : variable.identifier;
        return { name: isClear ? name : `${name} (${where})`, value: wholeOf(object), path };
      }),
    );
  }

  #staticOf(variable: Variable): { type: string; module: string[] } | undefined {
    const { location } = variable;
    const constants = location && this.parts.sources.fileOf(location).outline?.constants;
    const name = rust.variableName(variable);
    return constants?.find((one) => one.isStatic && one.name === name && one.line === location?.line);
  }

  #static(variable: Variable): Value {
    const { objects, typing, definitions, sources } = this.parts;
    const [whole, definition] = [wholeOf(objects.global(variable)), this.#staticOf(variable)];
    const unit = variable.location && sources.unitOf(sources.fileOf(variable.location));
    const type = definition ? definitions.read(definition.type, { unit, module: definition.module }) : unknownType;
    if (typing.fit.fits(whole.type, type)) return typing.typed(whole, type);
    // Kani keeps some statics as the bytes that the compiler worked out.
    const layout = typing.layoutOf(type);
    return layout?.bits === whole.type.bits
      ? typing.typed({ ...whole, type: layout }, type)
      : unknown('its layout is not in the trace');
  }
}

/** Whether an expression is the same wherever it is evaluated. */
function isConstant(expression: RustExpression): boolean {
  if (expression.kind === 'path') return /^\p{Lu}/u.test(expression.segments.at(-1) ?? '');
  if (expression.kind === 'unary' || expression.kind === 'cast') return isConstant(expression.operand);
  if (expression.kind === 'tuple' || expression.kind === 'array') return expression.items.every(isConstant);
  return ['integer', 'float', 'string'].includes(expression.kind);
}
