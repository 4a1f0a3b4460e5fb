import type { Pointers } from '../../trace/language';
import { type MemoryObject, wholeOf } from '../../trace/memory/objects';
import type { Expression } from '../../model/expression';
import type { PointerType } from '../../program/types';
import { partOf, type Place, unknown, type Value } from '../../trace/values';
import { literalPrefix, objectPrefix } from './heap-writer';
import { type Shape, textField } from './shapes';
import type { JavaTrace } from './trace';

/** References lead to whole objects, and never to variables. */
export class References implements Pointers {
  constructor(private readonly trace: JavaTrace) {}

  mayBeTarget(): boolean {
    return false;
  }

  resolve(recorded: Expression, place: Place): Value {
    const { execution, objects } = this.trace;
    const none = { kind: 'pointer', type: place.type as PointerType, offset: 0n } as const;
    if (recorded.kind === 'name') return none;
    if (recorded.kind === 'list') return { ...none, object: objects.literal(recorded).object };
    const name = recorded.kind === 'unary' && recorded.operand.kind === 'name' ? recorded.operand.name : '';
    const variable = execution.variables.get(objectPrefix + name) ?? execution.variables.get(literalPrefix + name);
    return variable ? { ...none, object: objects.global(variable) } : unknown('the trace does not give it');
  }

  fromAddress(address: bigint, type: PointerType): Value {
    return address === 0n ? { kind: 'pointer', type, offset: 0n } : unknown('the trace does not give it');
  }

  recipientsOf({ frame }: MemoryObject, step: number): MemoryObject[] | undefined {
    return !frame || this.trace.execution.frameAt(step) === frame ? undefined : [];
  }

  shapeOf({ variable }: MemoryObject): Shape | undefined {
    return variable && !variable.owner ? this.trace.shapeNamed(variable) : undefined;
  }

  /** A scalar is read from its place. An object stays one. */
  load(value: Value, step: number): Value {
    return value.kind === 'place' ? this.trace.memory.load(value, step) : value;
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
