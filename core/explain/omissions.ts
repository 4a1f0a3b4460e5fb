import { countBelow, getOrCreate } from '../model/collections';
import type { Access, Effects } from '../source/effects';
import type { Statement } from '../source/outline';
import type { Line } from '../program/lines';
import type { MemoryObject } from '../trace/memory/objects';
import type { Stop } from '../trace/timeline';
import type { Trace } from '../trace/trace';
import type { Control } from './control';
import type { Read } from './flow';

/** A write that some code may make. */
interface Target {
  /** Missing for one through a pointer. */
  name?: string;
  member?: string;
  /** Whether it is in a function that is called, where no local of the caller has a name. */
  isInCallee?: boolean;
}

/** The visits of some lines in order, and for each the nearest one up to it that has not been given out. */
interface Candidates {
  stops: number[];
  steps: number[];
  open: Int32Array;
}

/**
 * A value also depends on what did not overwrite it: a branch that went the other way, or an index
 * or a pointer that led elsewhere. This finds those, each once.
 */
export class Omissions {
  readonly #targets = new Map<Line, Target[]>();
  readonly #ofCallees = new Map<string, Target[]>();
  readonly #candidates = new Map<unknown, Map<string, Candidates>>();

  constructor(
    private readonly trace: Trace,
    private readonly control: Control,
  ) {}

  /** The visits between a read and the write that it sees which might have written the place as well. */
  between(written: number, read: Read): Stop[] {
    const { object } = read.place;
    const byMembers = getOrCreate(this.#candidates, object.variable, () => new Map());
    const { stops, steps, open } = getOrCreate(byMembers, read.members?.join('.') ?? '', () => this.#find(read));
    const found: Stop[] = [];
    if (stops.length === 0) return found;
    const nearest = (from: number): number => {
      let at = from;
      while (at >= 0 && open[at] !== at) at = open[at] ?? -1;
      if (from >= 0) open[from] = at;
      return at;
    };
    // The visit that the write is in counts too, as it may be a loop on one line.
    const first = Math.max(this.trace.timeline.before(written).step, object.frame?.start ?? 0);
    for (let at = nearest(countBelow(steps, read.step + 1) - 1); (steps[at] ?? -1) >= first; at = nearest(at)) {
      open[at] = at - 1;
      found.push(this.trace.timeline.at(stops[at] ?? 0));
    }
    return found;
  }

  #find({ place, members = [] }: Read): Candidates {
    const { timeline, lines, flow } = this.trace;
    const isAddressable = flow.isAddressable(place);
    const isWhole = place.type.kind === 'record' || place.type.kind === 'array' || members.length === 0;
    const hits = ({ name, member, isInCallee }: Target, visit: Stop): boolean =>
      (!member || members.includes(member) || (isWhole && (!!name || hasMembers(place.object)))) &&
      (name ? this.#isCalled(name, place.object, isInCallee ? undefined : visit) : isAddressable);
    const stops = lines.byId
      .filter((line) => {
        const visit = line.visits[0] === undefined ? undefined : timeline.at(line.visits[0]);
        return (
          visit && getOrCreate(this.#targets, line, () => this.#targetsAt(visit)).some((target) => hits(target, visit))
        );
      })
      .flatMap(({ visits }) => visits)
      .sort((a, b) => a - b);
    return { stops, steps: stops.map((index) => timeline.at(index).step), open: Int32Array.from(stops.keys()) };
  }

  #isCalled(name: string, { variable }: MemoryObject, visit: Stop | undefined): boolean {
    if (!variable || this.trace.language.variableName(variable) !== name) return false;
    return variable.storage !== 'local' || variable.owner === visit?.frame.callee.identifier;
  }

  /** What may be written, or not, by what a line decides. */
  #targetsAt(visit: Stop): Target[] {
    const { flow } = this.trace;
    return (visit.line.statements ?? []).flatMap((statement) => {
      const effects = flow.effectsOf(statement);
      const decided = [...this.control.regionOf(visit.line, statement), ...(effects?.isConditional ? [statement] : [])];
      const computed = effects?.assignments.filter(({ target }) => target.route !== 'direct') ?? [];
      return [
        ...decided.flatMap((one) => this.#targetsOf(one, visit)),
        ...computed.flatMap(({ target }) => this.#asTargets(target, visit)),
      ];
    });
  }

  #targetsOf(statement: Statement, visit: Stop | undefined): Target[] {
    const effects = this.trace.flow.effectsOf(statement);
    if (!effects) return [{}, ...statement.names.map((name) => ({ name }))];
    return [
      ...effects.assignments.flatMap(({ target }) => this.#asTargets(target, visit)),
      ...effects.calls
        .filter(({ callee }) => !this.trace.flow.isHarmless(callee))
        .flatMap((call) => this.#ofCall(call, visit)),
    ];
  }

  #ofCall({ callee, args }: Effects['calls'][number], visit: Stop | undefined): Target[] {
    const body = this.trace.flow.bodyOf(callee);
    if (body) {
      if (!this.#ofCallees.has(callee)) {
        // A recursive call adds nothing.
        this.#ofCallees.set(callee, []);
        const own = body.flatMap((statement) => this.#targetsOf(statement, undefined));
        this.#ofCallees.set(callee, [
          ...new Map(own.map((one) => [`${one.name} ${one.member}`, { ...one, isInCallee: true }])).values(),
        ]);
      }
      return this.#ofCallees.get(callee) ?? [];
    }
    // A macro may assign what it is given, and a library write through it.
    const given = args.flatMap(({ accesses }) => accesses);
    const hidden = this.trace.flow.namesBehind(callee).map((name) => ({ name }));
    return [
      ...hidden,
      ...given.flatMap((access) => [...this.#asTargets(access, visit), ...(access.isAddress ? [] : [{}])]),
    ];
  }

  #asTargets({ names: [name], members, route }: Access, visit: Stop | undefined): Target[] {
    const direct = route === 'indirect' ? [] : [{ name, member: members[0] }];
    const isThrough =
      route === 'indirect' ||
      ((route === 'indexed' || members.length > 0) && (!visit || this.trace.flow.isReference(name ?? '', visit)));
    return [...direct, ...(isThrough ? [{ member: members[0] }] : [])];
  }
}

const hasMembers = ({ type }: MemoryObject): boolean =>
  type.kind === 'record' || (type.kind === 'array' && type.element.kind !== 'float');
