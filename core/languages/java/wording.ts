import type { Frame } from '../../model/calls';
import { only } from '../../model/collections';
import { methodName, thrown } from '../../model/java-names';
import type { Term } from '../../program/program';
import { partHit } from '../../trace/changes';
import type { Laid } from '../../trace/lay';
import type { When } from '../../trace/terms';
import type { Place } from '../../trace/values';
import type { Named, Wording } from '../inspector';
import type { References } from './references';

type Parts = Pick<Laid, 'execution' | 'timeline' | 'heap' | 'givings' | 'language'>;

/** Names what is read and written as its line does. */
export class JavaWording implements Wording {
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
    if (variable.identifier === thrown) return named(thrown);
    const isOwn =
      variable.storage === 'heap'
        ? this.references.shapeOf(written.object)?.title !== 'lambda'
        : variable.baseName !== 'this' && language.variableName(variable);
    if (!isOwn) return undefined;
    const target = variable.storage === 'local' ? undefined : only(givings.of(step, written) ?? [])?.target;
    return named(
      target?.kind === 'quoted'
        ? withIndex(target.access.text, written)
        : partHit(written, heap.nameOf(written.object)).name,
    );
  }

  read(term: Term, value: Place, { step }: When, withIndexes = false): Named | undefined {
    const text = term.kind === 'quoted' ? term.access.text : 'this';
    return text === 'this' ? undefined : { name: withIndexes ? withIndex(text, value) : text, value, step };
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
