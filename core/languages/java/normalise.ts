import { isPlatformClass, nondetObject, parseMethod, thrown } from '../../model/java-names';
import type { RecordedLocation } from '../../model/location';
import { UserError } from '../../model/user-error';
import { type AssignmentSite, type Callee, type Site, type Steps, StepWriter, unplaced } from '../../model/steps';
import { HeapWriter } from './heap-writer';
import { splitRoot } from './notation';
import { isHeapName, Shapes } from './shapes';
import { Statics, type Write } from './statics';
import { typeFrom } from './types';

/** A trace of JBMC's with only what the program has: no temporaries, wrappers or headers of objects. */
export interface Normalised {
  steps: Steps;
  /** For each step, the one of JBMC's that it stands for. */
  origins: number[];
  echoes: ReadonlySet<number>;
  shapes: Shapes;
  /** The methods whose results JBMC has made up. */
  stubs: Set<string>;
  /** Whether it ends where an exception is thrown that nothing catches. */
  endsInThrow: boolean;
}

interface Call {
  callee?: Callee;
  /** The steps of a `merged` call are its caller's. A `library` is stepped over, and a `dropped` call does nothing. */
  kind: 'own' | 'library' | 'merged' | 'dropped';
  /** Where the user's code has made the call. */
  from?: RecordedLocation;
  /** The identifiers of its variables, by name. */
  locals: Map<string, string>;
}

/** The variables in which JBMC makes up an object. */
const ofChoices =
  /^(nondet_|malloc_site|tmp_object_factory|tmp_new_data_array|array_(data_)?init|return_array|enum_index)/;

function kindOf({ identifier }: Callee): Call['kind'] {
  if (/^java::java\.lang\.(Object\.<init>|Class\.desiredAssertionStatus):/.test(identifier)) return 'dropped';
  if (/^java::lambda_synthetic_class\$|\.<clinit_wrapper>$|\.access\$\d+:/.test(identifier)) return 'merged';
  return isLibrary(identifier) ? 'library' : 'own';
}

export const isLibrary = (identifier: string): boolean =>
  !identifier.startsWith('java::') || isPlatformClass(parseMethod(identifier)?.owner ?? '');

export const normalise = (recorded: Steps): Normalised => new Normaliser(recorded).run();

class Normaliser {
  readonly #writer = new StepWriter({});
  readonly #origins: number[] = [];
  #step = 0;
  readonly #shapes: Shapes;
  readonly #heap: HeapWriter;
  readonly #statics = new Statics();
  readonly #stubs = new Set<string>();
  readonly #calls: Call[];
  /** By exception: the number of steps after its first throw, and where that is. */
  readonly #throws = new Map<string, { length: number; location?: RecordedLocation }>();
  #choice: { call: Call; since: number; result: number } | undefined;
  #lastThrown = '';
  /** A return is hidden while an exception is on its way. */
  #isThrowing = false;

  constructor(private readonly recorded: Steps) {
    this.#shapes = new Shapes(recorded);
    this.#heap = new HeapWriter(recorded, this.#shapes, (origin, site, target, value) =>
      this.#add(site, target, value, origin),
    );
    const harness = recorded.sites.find((site) => site.kind === 'call' && kindOf(site.callee) === 'own');
    this.#calls = [{ kind: 'library', from: harness?.location, locals: new Map() }];
  }

  run(): Normalised {
    const { recorded } = this;
    if (!recorded.texts.includes('__CPROVER_rounding_mode')) throw new UserError(sliced);
    if (recorded.sites.some(({ thread }) => thread > 0)) throw new UserError(threaded);
    let endsInThrow = false;
    for (let step = 0; step < recorded.length; step++) {
      const site = recorded.site((this.#step = step));
      this.#frameChoice(site, step);
      const call = this.#calls.at(-1) as Call;
      const location = call.kind === 'own' ? site.location : call.from;
      if (site.kind === 'call') this.#enter(site.callee, call, location, step);
      else if (site.kind === 'return') this.#leave();
      else if (site.kind === 'failure') endsInThrow = this.#fail(site, location);
      else if (site.kind === 'assignment' && call.kind !== 'dropped') step = this.#assign(site, step, call, location);
      else if (call.kind === 'own' && location) this.#add({ ...site, location });
    }
    return {
      steps: this.#writer.steps,
      origins: this.#origins,
      echoes: this.#heap.echoes,
      shapes: this.#shapes,
      stubs: this.#stubs,
      endsInThrow,
    };
  }

  #add(site: Site, target = '', value = '', origin = this.#step): void {
    this.#origins[this.#writer.steps.length] = origin;
    this.#writer.add(site, target, value);
  }

  /** JBMC makes up the result of `nondetWithNull` and its kin in place of the call, which this puts back. */
  #frameChoice(site: Site, step: number): void {
    const call = this.#calls.at(-1) as Call;
    const name = site.kind === 'assignment' ? site.baseName : '';
    const isChosen = /^nondet_tmp(\$\d+)?$/.test(name);
    if (!this.#choice) {
      if (!isChosen || !site.hidden || call.kind !== 'own') return;
      this.#enter({ identifier: nondetObject, displayName: nondetObject }, call, site.location, step);
      this.#choice = { call: this.#calls.at(-1) as Call, since: step, result: step };
      this.#stubs.add(nondetObject);
    }
    const { since, result } = this.#choice;
    if (call !== this.#choice.call) return;
    if (isChosen) this.#choice.result = step;
    const isPart =
      site.kind === 'assignment'
        ? ofChoices.test(name) || (isHeapName(name) && this.#shapes.birthOf(name) > since)
        : site.kind === 'call'
          ? /\.(<clinit_wrapper>|cproverNondetInitialize:.*)$/.test(site.callee.identifier)
          : site.kind === 'location' && this.recorded.site(step + 1).kind === 'assignment';
    if (isPart) return;
    const [type, value] = [this.recorded.site(result), this.recorded.value(result)];
    const identifier = `${nondetObject}#return_value`;
    this.#step = step - 1;
    this.#write({
      identifier,
      name: identifier,
      type: type.kind === 'assignment' ? type.type : '',
      value,
      location: call.from,
    });
    this.#leave();
    [this.#step, this.#choice] = [step, undefined];
  }

  #enter(given: Callee, caller: Call, from: RecordedLocation | undefined, step: number): void {
    const kind = caller.kind === 'dropped' ? 'dropped' : kindOf(given);
    const callee = kind === 'own' ? given : { ...given, location: undefined };
    this.#calls.push({ callee, kind, from, locals: new Map() });
    if (kind !== 'own' && kind !== 'library') return;
    const next = this.recorded.site(Math.min(step + 1, this.recorded.length - 1));
    if (
      kind === 'own' &&
      parseMethod(given.identifier)?.parameters[0] &&
      !(next.kind === 'assignment' && next.isParameter)
    )
      throw new UserError(sliced);
    this.#add({ kind: 'call', callee, thread: 0, hidden: false, location: from });
  }

  #leave(): void {
    const { kind, callee } = (this.#calls.length > 1 && this.#calls.pop()) || {};
    if (callee?.identifier === '__CPROVER_initialize')
      for (const field of this.#statics.ready) this.#write(field, 'hidden');
    if (kind === 'own' || kind === 'library') this.#add({ kind: 'return', thread: 0, hidden: this.#isThrowing });
  }

  /** JBMC notices an uncaught exception after the harness, when the calls that could explain it are over. */
  #fail(site: Site, location: RecordedLocation | undefined): boolean {
    const origin = this.#calls.length === 1 ? this.#throws.get(this.#lastThrown) : undefined;
    if (origin) this.#writer.steps.truncate((this.#origins.length = origin.length));
    this.#add({ ...site, location: origin?.location ?? location });
    return !!origin;
  }

  /** Gives the last step that it has dealt with. */
  #assign(site: Site & AssignmentSite, step: number, call: Call, location: RecordedLocation | undefined): number {
    const [target, value] = [this.recorded.target(step), this.recorded.value(step)];
    const name = site.identifier ? site.baseName : target;
    const write = { name, type: site.type, value, location };
    const { identifier: method = '' } = call.callee ?? {};
    if ((site.identifier || target).endsWith('#return_value')) {
      if (call.kind !== 'merged') this.#write({ ...write, identifier: `${method}#return_value` });
    } else if (site.isParameter) {
      call.locals.set(name, `${method}::${name}`);
      if (call.kind !== 'merged')
        this.#write({ ...write, identifier: `${method}::${name}`, location: call.from }, 'parameter');
    } else if (target === '@inflight_exception') this.#throw({ ...write, identifier: thrown, name: thrown });
    else if (!target && isHeapName(name)) this.#heap.lose(name, { thread: 0, location, origin: step });
    else {
      const last = this.#heap.take(step, { thread: 0, location, origin: step });
      if (last !== undefined) return last;
      if (name === 'to_return') this.#stubs.add(method);
      else if (method === '__CPROVER_initialize') this.#statics.declare(site.identifier, write);
      else if (!splitRoot(target).path) this.#assignVariable(site, write, call);
    }
    return step;
  }

  #assignVariable(site: Site & AssignmentSite, write: Omit<Write, 'identifier'>, call: Call): void {
    const local = call.kind === 'own' ? this.#localFor(site, write.name, call) : undefined;
    // Only a declaration has no location.
    if (local && !site.location) return this.#write({ ...write, identifier: local, value: unplaced }, 'hidden');
    for (const field of this.#statics.initialisedBy(site.identifier)) this.#write(field, 'hidden');
    const candidates = [...(local ? [local] : []), ...this.#statics.meantBy(site.identifier, write.name)];
    for (const identifier of candidates)
      this.#write({ ...write, identifier, value: candidates.length > 1 ? unplaced : write.value });
    // An enum's initialiser puts each constant into the field of its name, before any other.
    const shape = this.#shapes.of(splitRoot(write.value).root);
    if (!local && candidates.length > 0 && shape?.classes.includes('Enum')) shape.constant ??= write.name;
  }

  #write({ identifier, name, type, value, location }: Write, role?: 'parameter' | 'hidden'): void {
    const [hidden, isParameter] = [role === 'hidden', role === 'parameter'];
    const site = {
      kind: 'assignment',
      thread: 0,
      identifier,
      baseName: name,
      type,
      location,
      hidden,
      isParameter,
    } as const;
    this.#add(site, 'v', this.#heap.spell(value, typeFrom(type)));
  }

  /** JSON has no identifiers. There a local is told from a temporary by its name, and from a field by its declaration. */
  #localFor(
    { identifier, location }: Site & AssignmentSite,
    name: string,
    { callee, locals }: Call,
  ): string | undefined {
    if (identifier) return /::\d+::[^:]+$/.test(identifier) || locals.get(name) === identifier ? identifier : undefined;
    if (!location && !/^(\$stack_tmp|anonlocal|tmp_|subarray_init)|_tmp\d+$|\$\$/.test(name) && !locals.has(name))
      locals.set(name, `${callee?.identifier}::0::${name}`);
    return locals.get(name);
  }

  #throw(write: Write): void {
    const exception = this.#heap.spell(write.value, typeFrom(write.type));
    this.#isThrowing = exception !== 'NULL';
    if (!this.#isThrowing) return;
    this.#write(write);
    this.#lastThrown = exception;
    if (!this.#throws.has(exception))
      this.#throws.set(exception, { length: this.#writer.steps.length, location: write.location });
  }
}

const sliced = 'This trace of JBMC is sliced, so its values cannot be trusted. Run the proof without slicing.';
const threaded = 'Traces of Java with threads cannot be debugged. Run the proof without --java-threading.';
