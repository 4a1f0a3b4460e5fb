// The values that explain the operands of a failed check.
import { type Diagnosis, equation, type Fact } from '../languages/diagnosis';
import type { Named, Trace } from '../languages/inspector';
import { isAggregate } from '../program/types';
import { writesSeenBy } from '../trace/memory/definitions';
import type { When } from '../trace/terms';
import type { Dependences } from './dependences';
import { Needs, type Read } from './reads';

type Parts = Pick<Trace, 'execution' | 'path' | 'timeline' | 'memory' | 'objects' | 'givings' | 'wording' | 'present'>;

const mostFollowed = 200;
const mostBranches = 8;

function numberOf({ present }: Parts, named: Named | undefined): Fact[] {
  const kind = named?.value.type?.kind;
  const text = named && (kind === 'integer' || kind === 'float') ? present(named.value, named).text : '<';
  return named && !text.startsWith('<') ? [equation(named.name, text)] : [];
}

/** The variables that some terms read, and those that these were computed from, the nearest first. */
export function valuesBehind(
  parts: Parts,
  dependences: Dependences,
  { terms, when, isRenamed }: NonNullable<Diagnosis['reads']>,
  told: Fact[],
): Fact[] {
  const { wording, memory, timeline, path } = parts;
  if (when.tick < 0) return [];
  const open: (Read & { isCopied?: boolean })[] = dependences.of(terms, when.tick, new Needs(true)).reads;
  const [facts, seen] = [[] as Fact[], new Set<number>()];
  const follow = (step: number): void => {
    if (seen.has(step) || seen.size > mostFollowed) return;
    seen.add(step);
    const { reads, steps } = dependences.ofWrite(step);
    const [only, other] = reads.filter(({ place }) => place.type.kind !== 'pointer');
    const written = parts.execution.variableAt(step) && only && !other && parts.givings.placeOf(step);
    const source = written && parts.givings.sourceOf(step, written);
    open.push(...reads.map((read) => ({ ...read, isCopied: !!source && read === only })));
    steps.forEach(follow);
  };
  const operands = open.length;
  for (const [index, read] of open.entries()) {
    const { term, place, tick, step } = read;
    const isUsers =
      term && !read.isCopied && !place.object.variable?.isAuxiliary && timeline.hostOf(path.frameAt(tick));
    const isTold = ({ value }: Fact): boolean =>
      index < operands && (!!isRenamed || told.some((one) => one.value === value));
    if (isUsers) facts.push(...numberOf(parts, wording.read(term, place, read, true)).filter((one) => !isTold(one)));
    if (!isAggregate(place.type)) writesSeenBy(memory, place, step).forEach(follow);
  }
  return facts;
}

/** What the last branches have tested. Those of the calls that are still under way have led to the failing line itself. */
export function valuesTested(parts: Parts, dependences: Dependences, decisions: readonly number[]): Fact[] {
  const { path, timeline, wording } = parts;
  const isOver = (tick: number): number => Number(path.frameAt(tick).end < Infinity);
  return decisions
    .slice(-mostFollowed)
    .filter((tick) => path.instructionAt(tick).kind === 'branch' && timeline.hostOf(path.frameAt(tick)))
    .reverse()
    .sort((a, b) => isOver(a) - isOver(b))
    .slice(0, mostBranches)
    .flatMap((tick) => dependences.ofDecision(tick).reads)
    .filter(({ place }) => !place.object.variable?.isAuxiliary)
    .flatMap((read) => numberOf(parts, read.term && wording.read(read.term, read.place, read, true)));
}

/** The numbers that the function which is running was given. */
export function argumentsAround(parts: Parts, { tick }: When): Fact[] {
  const { timeline, objects, wording, path } = parts;
  const frame = tick < 0 ? undefined : timeline.hostOf(path.frameAt(tick));
  if (frame?.end !== Infinity) return [];
  return objects.parametersOf(frame).flatMap((place) => numberOf(parts, wording.written(place, frame.body - 1)));
}
