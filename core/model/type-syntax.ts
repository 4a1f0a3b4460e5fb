/** A C type as it is written, before names and lengths are looked up. */
export type TypeSyntax =
  /** `unsigned long`, `size_t` or `struct node`, without qualifiers. */
  | { kind: 'name'; name: string }
  | { kind: 'pointer'; target: TypeSyntax; reference?: boolean }
  | { kind: 'array'; element: TypeSyntax; length?: string }
  | { kind: 'bit-field'; base: TypeSyntax; width: string }
  | { kind: 'function'; result: TypeSyntax }
  | RecordSyntax
  | EnumSyntax;

export interface RecordSyntax {
  kind: 'record';
  name: string;
  union: boolean;
  members: { name?: string; type: TypeSyntax }[];
  /** `unclear` where attributes, pragmas, macros or base classes may change what is written. */
  layout: 'natural' | 'packed' | 'unclear';
}

export interface EnumSyntax {
  kind: 'enum';
  name: string;
  /** `value` is an expression; it is missing where the preprocessor decides it. */
  enumerators: { name: string; value?: string; plus: number }[];
  /** Whether an attribute or an underlying type sets its size. */
  sized: boolean;
}
