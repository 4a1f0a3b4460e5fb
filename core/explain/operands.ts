import type { Named, Trace } from '../languages/inspector';
import { isAggregate } from '../program/types';
import { writesSeenBy } from '../trace/memory/definitions';
import type { Dependences } from './dependences';
import { Needs, type Read } from './reads';

type Parts = Pick<Trace, 'execution' | 'path' | 'timeline' | 'memory' | 'wording'>;

const mostFollowed = 50;

/** The places that the failed check reads, through the temporaries and the branches of its line. */
export function operandsOf({ execution, path, timeline, memory, wording }: Parts, dependences: Dependences): Named[] {
  if (wording.operands) return wording.operands();
  const broken = wording.brokenClause?.();
  if (broken) {
    const { reads } = dependences.of(broken.isWhole ? [] : broken.terms, broken.when.tick, new Needs(true));
    // Which object a write goes to is told by its text, unless it is not valid.
    const telling = reads.filter(({ place }) => !broken.isOfFrame || place.type.kind !== 'pointer' || broken.isInvalid);
    return telling.flatMap((read) => (read.term && wording.read(read.term, read.place, read)) ?? []);
  }
  const last = execution.steps.length - 1;
  const start = timeline.previousInFrame(timeline.failure)?.tick ?? 0;
  const isOnLine = (tick: number): boolean =>
    tick >= start && timeline.hostOf(path.frameAt(tick)) === timeline.failure.frame;
  const failure = dependences.ofFailure(new Needs(true));
  const tests: Read[] = [];
  const isInLibrary = path.tickOf(last) >= 0 && !timeline.hostOf(path.frameAt(path.tickOf(last)));
  const isComputed = failure.reads.every(
    ({ place, term, step, tick }) =>
      !term || !wording.read(term, place, { step, tick }) || place.object.variable?.isAuxiliary,
  );
  // `assert(a && f(b))` is made of branches, and a library's check is about its arguments.
  for (let tick = start; isComputed && tick < path.length - 1 && tick < start + mostFollowed; tick++) {
    const { kind, condition, calls } = path.instructionAt(tick);
    const terms =
      kind === 'branch' && condition
        ? [condition]
        : isInLibrary && kind === 'call'
          ? calls.flatMap(({ args }) => args)
          : [];
    if (isOnLine(tick)) tests.push(...dependences.of(terms, tick, new Needs(true)).reads);
  }
  const named: Named[] = [];
  const open = [
    ...tests,
    ...(isInLibrary && path.instructionAt(path.tickOf(last)).kind !== 'line' ? [] : failure.reads),
  ];
  for (const read of open) {
    const own = read.term && wording.read(read.term, read.place, read);
    if (own) named.push(own);
    const isTemporary = !own && read.place.object.frame && !isAggregate(read.place.type) && open.length < mostFollowed;
    for (const step of isTemporary ? writesSeenBy(memory, read.place, read.step) : [])
      if (isOnLine(path.tickOf(step))) open.push(...dependences.ofWrite(step).reads);
  }
  return named;
}
