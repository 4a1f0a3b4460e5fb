import type { Recording } from '../formats/notation/recording';
import { countBelow } from '../model/collections';
import { isAggregate } from '../program/types';
import { ExactProgram } from '../program/exact/program';
import type { Lines } from '../program/lines';
import type { RoughProgram } from '../program/rough/program';
import { Routes } from '../program/rough/routes';
import type { Sources } from '../program/sources';
import type { Store } from './evaluator';
import type { Execution } from './execution';
import { Gaps } from './gaps';
import { Givings } from './givings';
import type { Guide } from './guide';
import { initialValue } from './initial';
import type { Language } from './language';
import { Follower } from './laying/follow';
import { Walk } from './laying/walk';
import { witnessOf } from './laying/witness';
import { Locals } from './locals';
import { targetClues } from './memory/clues';
import { Heap } from './memory/heap';
import { type Knowledge, Memory, type Pointers, slicedAway } from './memory/memory';
import { Objects } from './memory/objects';
import { Placer } from './memory/placer';
import { RecordedPointers } from './memory/pointers';
import { Recipients } from './memory/recipients';
import type { Routing } from './memory/writes';
import { Navigator } from './navigator';
import { Path } from './path';
import { Replays } from './replays';
import { type Quoting, Terms } from './terms';
import { Timeline } from './timeline';
import { unknown, type Value } from './values';

/** What a trace is laid from. */
export interface Materials {
  recording: Recording;
  execution: Execution;
  program: ExactProgram | RoughProgram;
  sources: Sources;
  lines: Lines;
  guide: Guide;
  language: Language;
  /** Only a rough program has source text to resolve, and not before the trace is laid. */
  quoted: Quoting;
  /** For a language whose pointers a trace alone leaves too unclear for the usual way. */
  overrides?: Partial<
    Pointers & Pick<Routing, 'recipientsOf' | 'leavesUnset'> & Pick<Knowledge, 'trustedFrom' | 'enumerator'>
  >;
}

/** The parts of a trace that lies over its program. None of them knows this record, or any language. */
export interface Laid extends Omit<Materials, 'quoted' | 'overrides' | 'guide' | 'program'> {
  program: ExactProgram | RoughProgram;
  path: Path;
  timeline: Timeline;
  navigator: Navigator;
  objects: Objects;
  heap: Heap;
  memory: Memory;
  store: Store;
  locals: Locals;
  terms: Terms;
  givings: Givings;
}

/** Makes the parts and joins them. Throws a `Mismatch` if the trace is not one of an exact program. */
export function lay({ guide, quoted, overrides = {}, ...given }: Materials): Laid {
  const { recording, execution, program, language } = given;
  const [{ steps }, { model, types }] = [execution, program];
  for (const symbol of program.globals()) execution.variableOf(symbol);
  const path = new Path(execution.frames, steps.length);
  const objects = new Objects(execution, path, program);
  const locals = new Locals(execution, path, objects, program);
  const heap = new Heap(execution, objects, language, (place, step) => memory.read(place, step));
  const replays = new Replays(() => givings);
  const store: Store = {
    model,
    load: (place, step) => memory.load(place, step),
    literal: (literal) => objects.literal(literal),
    resolve: (syntax) => types.resolve(syntax),
    fromAddress: (address, type) => knowledge.fromAddress(address, type),
  };
  const pointers = new RecordedPointers(
    execution,
    path,
    { objects, locals, store, givings: () => givings },
    replays.valuesAt,
  );
  const recipients = new Recipients(execution, path, { objects, program, terms: () => terms }, (...args) =>
    pointers.hasEscaped(...args),
  );

  const clues = targetClues(execution, path, { objects, locals, store, terms: () => terms });
  const routing: Routing = {
    endOf: (object) => objects.endOf(object),
    recipientsOf: (object, step) => recipients.of(object, step),
    leavesUnset: (step) =>
      steps.site(step).hidden &&
      execution.isDeclaration(step) &&
      step >= execution.frameAt(step).body &&
      !!guide.hostOf(execution.frameAt(step)) &&
      (!path.isSure(step) || path.instructionAt(path.tickOf(step)).kind === 'declare'),
    soleWrite(object, step) {
      const { variable, type, born } = object;
      if (!variable || isAggregate(type) || !execution.isPrivate(variable) || path.isSliced) return undefined;
      const last = variable.writes[countBelow(variable.writes, Math.min(step, objects.endOf(object))) - 1] ?? -1;
      return last >= Math.max(born, 0) && recording.targetAt(last).kind === 'name' ? last : undefined;
    },
    placer: (step, whole) => new Placer(recording, types, clues, step, whole),
    ...overrides,
  };
  const knowledge: Knowledge = {
    resolve: (...args) => pointers.resolve(...args),
    fromAddress: (...args) => pointers.fromAddress(...args),
    lossOf(object, step, stop) {
      if (heap.isFreed(object, step)) return 'freed';
      const allocator = heap.blockOf(object)?.allocator;
      const hasEnded = allocator?.callee.identifier.endsWith('alloca')
        ? (allocator.parent?.end ?? Infinity) < step
        : locals.hasEnded(object, step, stop);
      return hasEnded ? 'dangling' : undefined;
    },
    isZeroed: (object) => heap.isZeroed(object),
    trustedFrom: (place, step) => gaps.trustedFrom(place, step),
    unwritten(place, step) {
      const isInitial = place.object.born < 0 && gaps.trustedFrom(place, step) === 0;
      const value = isInitial ? initialValue(place, terms, memory) : undefined;
      if (value || path.isSliced) return value ?? unknown(slicedAway);
      return !place.object.frame && (steps.omits.hiddenSteps || isInitial)
        ? unknown('the trace does not give it')
        : undefined;
    },
    derive(place, step) {
      const [value, other] = (path.isSure(step) && replays.valuesAt(place, step)) || [];
      return value?.kind === place.type.kind && !other ? ({ ...value, type: place.type } as Value) : undefined;
    },
    enumerator: (name) => program.enumerators().get(name),
    ...overrides,
  };
  const memory: Memory = new Memory(recording, model, routing, knowledge);
  const terms: Terms = new Terms(execution, path, { objects, memory, store }, quoted);
  const givings: Givings = new Givings(execution, path, terms, { objects, memory, program });
  const gaps: Gaps = new Gaps(path, terms, program);

  if (program instanceof ExactProgram)
    new Walk(execution, path, program, witnessOf(path, terms, givings, memory, !steps.omits.echoes)).run();
  else {
    path.isSliced = program.isSliced;
    new Follower(execution, path, program, new Routes(steps, path.isSliced, given.lines), guide).run();
  }
  const timeline = new Timeline(execution, path, given, guide);
  const navigator = new Navigator(timeline, execution, language);
  return { ...given, path, timeline, navigator, objects, heap, memory, store, locals, terms, givings };
}
