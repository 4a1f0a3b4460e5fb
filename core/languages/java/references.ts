import type { Expression } from '../../model/expression';
import type { PointerType } from '../../program/types';
import type { Laid, Materials } from '../../trace/lay';
import { type MemoryObject, partOf, type Place, unknown, type Value, wholeOf } from '../../trace/values';
import { literalPrefix, objectPrefix } from './heap-writer';
import { type Shape, type Shapes, textField } from './shapes';

const notGiven = unknown('the trace does not give it');

/** References lead to whole objects, and never to variables. */
export function pointersOfJava(laid: () => Pick<Laid, 'execution' | 'objects'>): Materials['overrides'] {
  return {
    resolve(recorded: Expression, place: Place): Value {
      const { execution, objects } = laid();
      const none = { kind: 'pointer', type: place.type as PointerType, offset: 0n } as const;
      if (recorded.kind === 'name') return none;
      if (recorded.kind === 'list') return { ...none, object: objects.literal(recorded).object };
      const name = recorded.kind === 'unary' && recorded.operand.kind === 'name' ? recorded.operand.name : '';
      const variable = execution.variables.get(objectPrefix + name) ?? execution.variables.get(literalPrefix + name);
      return variable ? { ...none, object: objects.global(variable) } : notGiven;
    },
    fromAddress: (address, type) => (address === 0n ? { kind: 'pointer', type, offset: 0n } : notGiven),
    recipientsOf: ({ frame }, step) => (!frame || laid().execution.frameAt(step) === frame ? undefined : []),
    leavesUnset: (step) =>
      laid().execution.steps.site(step).hidden && laid().execution.variableAt(step)?.storage === 'local',
    trustedFrom: () => 0,
  };
}

/** Follows references to objects, their fields and their text. */
export class References {
  constructor(
    private readonly memory: Laid['memory'],
    private readonly shapes: Shapes,
  ) {}

  shapeOf({ variable }: MemoryObject): Shape | undefined {
    return variable && !variable.owner ? this.shapes.ofVariable(variable) : undefined;
  }

  /** A scalar is read from its place. An object stays one. */
  load(value: Value, step: number): Value {
    return value.kind === 'place' ? this.memory.load(value, step) : value;
  }

  /** The object that a value is or refers to. */
  objectOf(value: Value, step: number): MemoryObject | undefined {
    const loaded = this.load(value, step);
    return loaded.kind === 'pointer' || loaded.kind === 'place' ? loaded.object : undefined;
  }

  /** Of two fields with one name, the type of the reference says which is meant. */
  fieldOf(value: Value, name: string, step: number): Place | undefined {
    const object = this.objectOf(value, step);
    const { fields = [], classes = [] } = (object && this.shapeOf(object)) ?? {};
    const namesakes = fields.filter(({ sourceName }) => sourceName === name).sort((a, b) => a.depth - b.depth);
    const field = namesakes.find(({ depth }) => depth >= classes.indexOf(value.type?.name ?? '')) ?? namesakes[0];
    return object && field && partOf(wholeOf(object), field.type, field.offset);
  }

  /** The characters of a string or of a builder of one, where the trace has them all. */
  textOf(value: Value, step: number): string | undefined {
    const field = this.fieldOf(value, textField, step);
    const characters = field && this.objectOf(field, step);
    return characters && this.charactersOf(characters);
  }

  charactersOf({ literal }: MemoryObject): string | undefined {
    if (literal?.kind !== 'list' || literal.items.some(({ kind }) => kind !== 'integer')) return undefined;
    return literal.items.map((item) => String.fromCharCode(item.kind === 'integer' ? Number(item.value) : 0)).join('');
  }
}
