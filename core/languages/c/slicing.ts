import { countBelow, getOrCreate } from '../../model/collections';
import type { Statement } from '../../source/outline';
import type { Frame } from '../../trace/execution';
import type { Gap } from '../../trace/timeline';
import type { CTrace } from './trace';
import { isAggregate, namedMembers } from '../../program/types';
import type { Place } from '../../trace/values';
import type { MemoryObject } from '../../trace/memory/objects';

interface Loss extends Gap {
  /** The members that may have been written, if the source tells. */
  members: string[] | undefined;
}

/**
 * A sliced trace lacks the writes that the failure does not depend on. So a value counts only until
 * a line has run that, by its source, may have overwritten it.
 */
export class Slicing {
  readonly #losses = new Map<MemoryObject, { steps: number[]; losses: Loss[] }>();

  constructor(private readonly trace: CTrace) {}

  /** The earliest step whose write to a place is sure to stand at `step`. */
  trustedFrom({ object, offset }: Place, step: number): number {
    if (this.trace.timeline.gaps.length === 0 || object.variable?.identifier.startsWith('__CPROVER_m')) return 0;
    const { steps, losses } = getOrCreate(this.#losses, object, () => this.#lossesOf(object));
    const members = object.type.kind === 'record' && !object.type.union ? namedMembers(object.type) : [];
    const own = members.filter((member) => member.offset <= offset && offset < member.offset + member.type.bits);
    const hits = ({ members: names }: Loss): boolean =>
      !names || own.length !== 1 || names.includes(own[0]?.name ?? '');
    let latest = 0;
    for (let index = countBelow(steps, step + 1) - 1; (steps[index] ?? 0) > latest; index--) {
      const loss = losses[index];
      if (loss && hits(loss)) latest = Math.max(latest, loss.since);
    }
    return latest;
  }

  #lossesOf(object: MemoryObject): { steps: number[]; losses: Loss[] } {
    const name = object.variable?.baseName ?? '';
    const takesAddress = new RegExp(`&[\\s(]*${name.replace(/\W/g, '.')}\\b`);
    const mayBeTarget =
      object.variable?.storage === 'heap' ||
      isAggregate(object.type) ||
      this.trace.sources.isCpp ||
      this.trace.sources.files.some(({ outline }) => outline?.lines.some((line) => takesAddress.test(line)));
    const losses = this.trace.timeline.gaps.flatMap((gap): Loss | [] => {
      const targets = gap.statements?.flatMap((statement) => this.#targets(statement, object, gap.frame, mayBeTarget));
      if (targets?.length === 0) return [];
      const members = targets?.map((target) => /^\w+\.(\w+)/.exec(target)?.[1] ?? '');
      return { ...gap, members: members?.includes('') ? undefined : members };
    });
    return { steps: losses.map(({ step }) => step), losses };
  }

  /** The text of each target of a statement that may be part of the object; it is empty for one behind a pointer. */
  #targets(
    { assignments, calls, names }: Statement,
    object: MemoryObject,
    frame: Frame,
    mayBeTarget: boolean,
  ): string[] {
    const { language, sources } = this.trace;
    const name = object.variable?.baseName ?? '';
    const isInScope = !object.frame || object.frame === frame;
    const isArray = (root: string): boolean => {
      const namesakes = sources.files.flatMap(
        ({ outline }) => outline?.variables.filter((known) => known.name === root) ?? [],
      );
      return (
        namesakes.length > 0 && namesakes.every(({ type }) => type.kind === 'array' && type.element.kind !== 'pointer')
      );
    };
    const isOpaque = calls.some(({ callee }) => {
      const known = this.trace.functionNamed(callee);
      return known
        ? language.isLibrary(known) && !/alloc$|^free$/.test(callee)
        : !/^(assert$|nondet_|__CPROVER_ass)/.test(callee);
    });
    const written = assignments.flatMap(({ target }) => {
      const root = /\w+/.exec(target)?.[0] ?? '';
      const isIndirect = /\*|->/.test(target) || (target.includes('[') && !isArray(root));
      if (root === name && isInScope && !/\*|->/.test(target)) return target;
      return isIndirect && mayBeTarget ? '' : [];
    });
    return isOpaque && (mayBeTarget || !object.frame || names.includes(name)) ? [''] : written;
  }
}
