import type { Recording } from '../../formats/notation/recording';
import { getOrCreate } from '../../model/collections';
import type { Expression } from '../../model/expression';

/** What the writes to a variable show of one part of it. All elements of an array share a shape. */
export interface Shape {
  /** The first step that writes just this part, and so names its type. */
  step?: number;
  members: Map<string, Shape>;
  element?: Shape;
}

const emptyShape = (): Shape => ({ members: new Map() });

export function shapeOf(recording: Recording, writes: readonly number[]): Shape {
  const root = emptyShape();
  const seen = new Set<number>();
  const descend = (target: Expression): Shape | undefined => {
    if (target.kind === 'name' || target.kind === 'call') return root;
    const base = target.kind === 'member' || target.kind === 'index' ? descend(target.base) : undefined;
    if (base && target.kind === 'member') return getOrCreate(base.members, target.name, emptyShape);
    return base && (base.element ??= emptyShape());
  };
  for (const step of writes) {
    if (seen.has(recording.steps.targetIds.at(step))) continue;
    seen.add(recording.steps.targetIds.at(step));
    const shape = descend(recording.targetAt(step));
    if (shape) shape.step ??= step;
  }
  return root;
}
