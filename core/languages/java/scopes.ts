import type { Frame } from '../../model/calls';
import { countBelow, getOrCreate, only } from '../../model/collections';
import { className, isPlatformClass, parseMethod, thrown } from '../../model/java-names';
import type { DeclaredVariable } from '../../source/outline';
import type { Variable } from '../../trace/execution';
import type { Part } from '../../trace/language';
import type { Laid } from '../../trace/lay';
import { notInitialised } from '../../trace/memory/writes';
import type { Moment, Stop } from '../../trace/timeline';
import { unknown, type Value, wholeOf } from '../../trace/values';
import { ownerOf } from './language';
import type { References } from './references';

type Parts = Pick<Laid, 'execution' | 'timeline' | 'objects' | 'heap' | 'language'>;

/** What the names of Java mean: a local, a field of `this` or of an object around it, or a static field. */
export class JavaScopes {
  readonly #locals = new Map<string, Variable[]>();
  /** By a write: the step up to which its variable is known to have stayed in scope. */
  readonly #stayedUntil = new Map<number, number>();
  #statics: Variable[] | undefined;

  constructor(
    private readonly parts: Parts,
    private readonly references: References,
    private readonly constantOf: (owner: string, name: string) => Value | undefined,
  ) {}

  get statics(): Variable[] {
    const { execution, language } = this.parts;
    return (this.#statics ??= [...execution.variables.values()].filter(
      (variable) => variable.storage === 'static' && language.variableName(variable),
    ));
  }

  lookUp(name: string, moment: Moment): Value | undefined {
    const { heap, execution, objects } = this.parts;
    const block = name.includes('@') ? heap.blocks.find(({ label }) => label === name)?.variable : undefined;
    const special = name === thrown ? execution.variables.get(thrown) : block;
    if (special) return wholeOf(objects.global(special));
    return this.#local(name, moment) ?? this.#fieldOfThis(name, moment) ?? this.#staticAround(name, moment.frame);
  }

  locals(moment: Moment, withThrown: boolean): Part[] {
    const { language } = this.parts;
    const declared = moment.start?.line.file.outline?.variables ?? [];
    const rank = ({ baseName, isParameter }: Variable): number => {
      const declaration = !isParameter && this.declarationOf(baseName, moment);
      return declaration ? declared.indexOf(declaration) : -1;
    };
    const names = this.#localsOf(moment.frame)
      .filter((variable) => language.variableName(variable))
      .sort((a, b) => rank(a) - rank(b))
      .map(({ baseName }) => baseName);
    return [...(withThrown ? [thrown] : []), ...new Set(names)].flatMap((name) => {
      const value = name === thrown ? this.lookUp(name, moment) : this.#local(name, moment);
      return value ? { name, path: name, value } : [];
    });
  }

  globals(): Part[] {
    return this.statics
      .filter((variable) => !isPlatformClass(ownerOf(variable) ?? ''))
      .map((variable) => {
        const owner = ownerOf(variable);
        const name = owner ? `${className(owner)}.${variable.baseName}` : variable.baseName;
        return { name, path: name, value: wholeOf(this.parts.objects.global(variable)) };
      })
      .sort((a, b) => a.name.localeCompare(b.name));
  }

  /** @param path a class as the source names it, with or without its package and the classes around it */
  staticOf(path: string, name: string): Value | undefined {
    const fits = (variable: Variable): boolean => `.${ownerOf(variable)?.replaceAll('$', '.')}`.endsWith(`.${path}`);
    const found = only(this.statics.filter((variable) => variable.baseName === name && fits(variable)));
    return found ? wholeOf(this.parts.objects.global(found)) : this.constantOf(path.replace(/.*\./, ''), name);
  }

  /** The one static field of a name, whichever class has it. */
  anyStatic(name: string): Value {
    const found = only(this.statics.filter(({ baseName }) => baseName === name));
    return found ? wholeOf(this.parts.objects.global(found)) : unknown('the source does not tell');
  }

  /** The declaration that a name refers to on the frame's current line. */
  declarationOf(name: string, { start }: Moment, line = start?.line.number ?? 0): DeclaredVariable | undefined {
    return start?.line.file.outline?.variables.findLast(
      (one) => one.name === name && one.line <= line && line <= (one.scopeEnd ?? 0),
    );
  }

  /** JBMC declares a variable long before its scope, and may have several for one name. */
  #local(name: string, moment: Moment): Value | undefined {
    const { objects, execution, timeline } = this.parts;
    const { frame, step, start } = moment;
    const namesakes = this.#localsOf(frame).filter(({ baseName }) => baseName === name);
    const [newest] = namesakes
      .map((variable) => ({ variable, write: this.#lastWrite(variable, frame, step) }))
      .sort((a, b) => b.write - a.write);
    const object = newest && newest.write >= 0 ? objects.of(newest.variable, frame, step) : undefined;
    if (!newest || newest.variable.isParameter || !start?.line.file.outline) return object && wholeOf(object);

    const declaration = this.declarationOf(name, moment);
    if (!declaration) return undefined;
    const isOwn = object && (execution.steps.site(newest.write).location?.line ?? 0) >= declaration.line;
    if (declaration.line < start.line.number)
      return isOwn && !this.#wasLeft(declaration, newest.write, start) ? wholeOf(object) : unknown(notInitialised);
    // Back at the head of its loop, it lives on only if control came from within the loop.
    const from = timeline.previousInFrame(start)?.line.number ?? 0;
    const comesRound = declaration.inLoopHead && declaration.line < from && from <= (declaration.scopeEnd ?? 0);
    return isOwn && (newest.write >= start.step || comesRound) ? wholeOf(object) : undefined;
  }

  /** Whether control has been outside a variable's scope since a write, which was then in an earlier round of a loop. */
  #wasLeft({ line, scopeEnd = 0 }: DeclaredVariable, write: number, now: Stop): boolean {
    const { timeline } = this.parts;
    const since = this.#stayedUntil.get(write) ?? write;
    for (let at = timeline.previousInFrame(now); at && at.step > since; at = timeline.previousInFrame(at))
      if (at.line.number < line || at.line.number > scopeEnd) return true;
    this.#stayedUntil.set(write, Math.max(since, now.step - 1));
    return false;
  }

  #lastWrite({ writes }: Variable, frame: Frame, step: number): number {
    const { execution } = this.parts;
    for (let at = countBelow(writes, step) - 1; (writes[at] ?? -1) >= frame.start; at--) {
      const write = writes[at] ?? 0;
      if (execution.frameAt(write) === frame && !execution.steps.site(write).hidden) return write;
    }
    return -1;
  }

  #localsOf({ callee }: Frame): Variable[] {
    return getOrCreate(this.#locals, callee.identifier, () =>
      [...this.parts.execution.variables.values()].filter(({ owner }) => owner === callee.identifier),
    );
  }

  /** An inner class has copies of the locals that it names, and a reference to the object around it. */
  #fieldOfThis(name: string, moment: Moment): Value | undefined {
    const { references } = this;
    const seen = new Set<unknown>();
    for (let self = this.#local('this', moment); self && !seen.has(references.objectOf(self, moment.step));) {
      seen.add(references.objectOf(self, moment.step));
      const own: Value = self;
      const fieldOf = (field: string): Value | undefined => references.fieldOf(own, field, moment.step);
      const found = fieldOf(name) ?? fieldOf(`val$${name}`);
      if (found) return found;
      self = fieldOf('this$0') ?? fieldOf('this$1');
    }
    return undefined;
  }

  #staticAround(name: string, { callee }: Frame): Value | undefined {
    const classes = (parseMethod(callee.identifier)?.owner ?? '').split('$');
    const around = classes.map((_, index) => classes.slice(0, classes.length - index).join('.'));
    const unowned = only(this.statics.filter((variable) => variable.baseName === name && !ownerOf(variable)));
    return (
      around.map((path) => this.staticOf(path, name)).find(Boolean) ??
      (unowned && wholeOf(this.parts.objects.global(unowned)))
    );
  }
}
