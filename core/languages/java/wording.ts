import type { Frame } from '../../model/calls';
import { only } from '../../model/collections';
import { methodName, thrown } from '../../model/java-names';
import type { Term } from '../../program/program';
import { partHit } from '../../trace/changes';
import type { Laid } from '../../trace/lay';
import type { When } from '../../trace/terms';
import { type MemoryObject, partOf, type Place, wholeOf } from '../../trace/values';
import type { Named, Wording } from '../inspector';
import type { References } from './references';
import { textField } from './shapes';

type Parts = Pick<
  Laid,
  'execution' | 'timeline' | 'navigator' | 'objects' | 'memory' | 'heap' | 'givings' | 'language'
>;

/** Names what is read and written as its line does. */
export class JavaWording implements Wording {
  #ways: Map<MemoryObject, string> | undefined;

  constructor(
    private readonly parts: Parts,
    private readonly references: References,
    private readonly stubs: ReadonlySet<string>,
  ) {}

  written(written: Place, step: number): Named | undefined {
    const { execution, timeline, heap, givings, language } = this.parts;
    const { variable } = written.object;
    if (!variable || !timeline.isShown(execution.frameAt(step)) || execution.steps.site(step).hidden) return undefined;
    const named = (name: string): Named => ({ name, value: written, step: step + 1 });
    if (variable.identifier === thrown) return { ...named(thrown), verb: 'throw' };
    const isOwn =
      variable.storage === 'heap'
        ? !/^(lambda|String(Builder|Buffer)?)$/.test(written.object.type.name)
        : variable.baseName !== 'this' && language.variableName(variable);
    if (!isOwn) return undefined;
    const given = (variable.storage !== 'local' && givings.of(step, written)) || [];
    const { target } = only(given.filter(({ whole }) => whole)) ?? only(given) ?? {};
    return named(
      target?.kind === 'quoted'
        ? withIndex(target.access.text, written)
        : partHit(written, heap.nameOf(written.object)).name,
    );
  }

  read(term: Term, value: Place, { step }: When): Named | undefined {
    const text = term.kind === 'quoted' ? term.access.text : 'this';
    return text === 'this' ? undefined : { name: text, value, step };
  }

  madeUp({ object, offset, type }: Place): string | undefined {
    const [way, shape] = [(this.#ways ??= this.#findWays()).get(object), this.references.shapeOf(object)];
    if (!way || type === object.type) return undefined;
    if (object.type.kind === 'array') return `${way}[${offset / type.bits}]`;
    const field = shape?.fields.find((one) => one.offset === offset && one.name !== textField);
    return field && `${way}.${field.sourceName}`.replace(/^this\./, '');
  }

  /** No two of the references that JBMC makes up lead to one object. */
  #findWays(): Map<MemoryObject, string> {
    const { navigator, objects, memory } = this.parts;
    const { frame } = navigator.entry;
    const ways = (this.#ways = new Map<MemoryObject, string>());
    const open = objects.parametersOf(frame).map((place) => ({ place, way: place.object.variable?.baseName }));
    for (const { place, way } of open) {
      const pointer = place.type.kind === 'pointer' ? memory.read(place, frame.body) : undefined;
      const object = pointer?.kind === 'pointer' && pointer.object;
      if (!object || !way || ways.has(object)) continue;
      ways.set(object, way);
      const { type } = object;
      const count = type.kind === 'array' && type.element.kind === 'pointer' ? Number(type.length ?? 0) : 0;
      const parts =
        type.kind === 'array'
          ? Array.from({ length: count }, (_, index) => ({
              type: type.element,
              offset: BigInt(index) * type.element.bits,
            }))
          : (this.references.shapeOf(object)?.fields ?? []);
      for (const part of parts.map((one) => partOf(wholeOf(object), one.type, one.offset)))
        open.push({ place: part, way: this.madeUp(part) });
    }
    return ways;
  }

  returned(_: unknown, place: Place): Place {
    return place;
  }

  choiceIn({ callee }: Frame): 'nondeterministic' | 'no body' | undefined {
    if (!this.stubs.has(callee.identifier)) return undefined;
    return methodName(callee).startsWith('nondet') ? 'nondeterministic' : 'no body';
  }
}

/** `xs[i]` becomes `xs[2]`. */
function withIndex(text: string, { object, offset, type }: Place): string {
  return object.type.kind === 'array' ? text.replace(/\[[^[\]]*(\[.*\][^[\]]*)?\]$/s, `[${offset / type.bits}]`) : text;
}
