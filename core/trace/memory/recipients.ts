import { initialiser } from '../../model/calls';
import { only } from '../../model/collections';
import { unplaced } from '../../model/steps';
import { owns } from '../../program/names';
import type { Program } from '../../program/program';
import { rootOf } from '../../program/terms';
import type { Execution } from '../execution';
import type { Path } from '../path';
import type { Terms } from '../terms';
import type { MemoryObject, Value } from '../values';
import type { Objects } from './objects';

/** Tells which instances of a variable a step may write. Where a function is re-entered, its instruction settles that. */
export class Recipients {
  constructor(
    private readonly execution: Execution,
    private readonly path: Path,
    private readonly parts: { objects: Objects; terms: () => Terms; program: Pick<Program, 'isAddressed'> },
    private readonly hasEscaped: (object: MemoryObject, step: number) => boolean,
  ) {}

  of(object: MemoryObject, step: number): MemoryObject[] | undefined {
    const {
      execution,
      parts: { objects, program },
    } = this;
    const [{ variable }, frame] = [object, execution.frameAt(step)];
    // A spawn sets up the new thread's copy in hidden steps of the old thread.
    if (object.thread !== undefined) {
      const isOwn = frame.thread === object.thread && !execution.steps.site(step).hidden;
      return isOwn || frame.callee.identifier === initialiser ? undefined : [];
    }
    if (!variable || !object.frame) return undefined;
    if (execution.isDeclaration(step)) return [];
    if (execution.steps.target(step) === unplaced) return objects.liveInstances(variable, step);
    if (!execution.isReentered(variable)) return undefined;
    if (!program.isAddressed(variable)) return frame === object.frame ? undefined : [];
    const own = owns(frame.callee, variable) ? objects.of(variable, frame, step) : undefined;
    const live = objects.liveInstances(variable, step);
    if (live.length < 2 || (own && step < frame.body)) return own ? [own] : live;
    const settled = this.#assigned(object, step);
    return settled ? [settled] : live.filter((instance) => instance === own || this.hasEscaped(instance, step));
  }

  #assigned({ variable }: MemoryObject, step: number): MemoryObject | undefined {
    const { execution, path, parts } = this;
    const [tick, frame] = [path.tickOf(step), execution.frameAt(step)];
    if (tick < 0) return undefined;
    const { assignments, doubt, isOpaque } = path.instructionAt(tick);
    if (doubt || isOpaque) return undefined;
    const inPlace = (value: Value): MemoryObject | undefined =>
      value.kind === 'place' || value.kind === 'pointer' ? value.object : undefined;
    if (frame !== path.frameAt(tick)) {
      // `memcpy`, `memset`, `strcpy` and their kin write through their first argument.
      const [first] = /(mem|str)n?(cpy|move|set|cat)/.test(frame.callee.identifier)
        ? parts.objects.parametersOf(frame)
        : [];
      const target = first && inPlace(parts.terms().read(first, step));
      return target?.variable === variable ? target : undefined;
    }
    const targets = assignments
      .map(({ target }) => target)
      .filter(
        (target) => target.kind !== 'primitive' && (rootOf(target) ?? variable)?.identifier === variable?.identifier,
      )
      .filter(
        (target) =>
          target.kind !== 'quoted' || target.access.route !== 'direct' || target.access.names[0] === variable?.baseName,
      )
      .map((target) => inPlace(parts.terms().evaluate(target, { tick, step: path.startOf(step) })));
    return targets.includes(undefined) ? undefined : only(targets.filter((target) => target?.variable === variable));
  }
}
