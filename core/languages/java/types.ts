import { className } from '../../model/java-names';
import { DataModel } from '../../program/data-model';
import { floatType, integerType, opaqueType, type PointerType, type Type } from '../../program/types';

export const boolean = integerType('boolean', 8n, false, 'bool');
export const char = integerType('char', 16n, false, 'char');
export const int = integerType('int', 32n, true);
export const long = integerType('long', 64n, true);

export const model = new DataModel({
  pointer: 64n,
  offset: 48n,
  int: 32n,
  long: 64n,
  charIsUnsigned: false,
  bigEndian: false,
});

const primitives = new Map<string, Type>(
  [
    boolean,
    char,
    int,
    long,
    integerType('byte', 8n, true),
    integerType('short', 16n, true),
    floatType('float', 32n),
    floatType('double', 64n),
  ].map((type) => [type.name, type]),
);

export const primitive = (name: string): Type | undefined => primitives.get(name);

/** A reference. What it leads to is told by the object, and not by its type. */
export function reference(name: string): PointerType {
  return { kind: 'pointer', name, target: () => opaqueType(name), bits: 64n, alignment: 64n, exact: true };
}

/** The characters of a string are kept as a reference of this type, to a literal. */
export const characters = reference('characters');

/** Takes a type as JBMC writes it, such as `const boolean` or `struct java::array[int] *`. */
export function typeFrom(recorded = ''): Type {
  const bare = recorded.replace(/\bconst /g, '').trim();
  if (!bare.endsWith('*')) return primitive(bare) ?? opaqueType(bare);
  return reference(titleOf(bare.replace(/^struct |\s*\*$/g, '')));
}

/** What the source calls a class of JBMC's. */
export function titleOf(recorded: string): string {
  const element = /array\[(\w+)\]/.exec(recorded)?.[1];
  if (element) return `${element === 'reference' ? 'Object' : element}[]`;
  if (recorded.includes('lambda_synthetic_class$')) return 'lambda';
  return recorded === 'void' ? 'Object' : className(recorded.replace(/<.*/, ''));
}
