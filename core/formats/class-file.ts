// What javac's output says of a class: its supertypes, and what each method calls and does.

/** Methods are named as JBMC names them, without its prefix: `bank.Acc.add:(I)V`. */
export interface ClassFile {
  name: string;
  /** Its superclass and its interfaces. */
  bases: string[];
  methods: CompiledMethod[];
}

export interface CompiledMethod {
  id: string;
  /** Whether a class in another package could call it on an object. */
  isOpen: boolean;
  calls: string[];
  dynamicCalls: DynamicCall[];
  throws: boolean;
  /** Whether it writes a field or an element that may have been there before its call. */
  writes: boolean;
}

/** An `invokedynamic`: a lambda, a method reference, a joining of strings, or a method that a record is given. */
export interface DynamicCall {
  address: number;
  line?: number;
  /** The class that links it. */
  factory: string;
  /** The class of what it gives. */
  type: string;
  /** The method that a lambda or a reference runs. */
  target?: string;
}

/** Gives nothing for what is no class file, or a damaged one. */
export function readClassFile(bytes: Buffer): ClassFile | undefined {
  try {
    return classIn(new Cursor(bytes));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

class Cursor {
  #at = 0;

  constructor(private readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (this.#at + length > this.bytes.length) throw new RangeError('The class is cut short.');
    return this.bytes.subarray(this.#at, (this.#at += length));
  }

  number(length = 2): number {
    return this.take(length).readUIntBE(0, length);
  }

  list<T>(read: () => T): T[] {
    return Array.from({ length: this.number() }, read);
  }
}

const tags = { text: 1, long: 5, double: 6, handle: 15 };
/** By tag. */
const constantSizes = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];

class Constants {
  readonly #entries: { tag: number; bytes: Buffer }[] = [];

  constructor(cursor: Cursor) {
    for (let index = 1, count = cursor.number(); index < count; index++) {
      const tag = cursor.number(1);
      this.#entries[index] = {
        tag,
        bytes: cursor.take(tag === tags.text ? cursor.number() : (constantSizes[tag] ?? 0)),
      };
      if (tag === tags.long || tag === tags.double) index++;
    }
  }

  /** The number at an offset in an entry, which is mostly the index of another. */
  part(index: number, offset = 0): number {
    return this.#entries[index]?.bytes.readUInt16BE(offset) ?? 0;
  }

  text(index: number): string {
    return this.#entries[index]?.bytes.toString() ?? '';
  }

  className(index: number): string {
    return this.text(this.part(index)).replaceAll('/', '.');
  }

  signature(index: number): string {
    const pair = this.part(index, 2);
    return `${this.text(this.part(pair))}:${this.text(this.part(pair, 2))}`;
  }

  method(index: number): string {
    return `${this.className(this.part(index))}.${this.signature(index)}`;
  }

  handle(index: number): string | undefined {
    return this.#entries[index]?.tag === tags.handle ? this.method(this.part(index, 1)) : undefined;
  }

  attributes(cursor: Cursor): Map<string, Cursor> {
    return new Map(cursor.list(() => [this.text(cursor.number()), new Cursor(cursor.take(cursor.number(4)))]));
  }
}

const access = { public: 1, protected: 4, static: 8 };

function classIn(cursor: Cursor): ClassFile | undefined {
  if (cursor.number(4) !== 0xcafebabe) return undefined;
  cursor.take(4);
  const constants = new Constants(cursor);
  cursor.take(2);
  const nextClass = (): string => constants.className(cursor.number());
  const [name, bases] = [nextClass(), [nextClass(), ...cursor.list(nextClass)].filter(Boolean)];
  const nextMember = (): { flags: number; id: string; code?: Cursor } => ({
    flags: cursor.number(),
    id: `${name}.${constants.text(cursor.number())}:${constants.text(cursor.number())}`,
    code: constants.attributes(cursor).get('Code'),
  });
  const [, members] = [cursor.list(nextMember), cursor.list(nextMember)];
  const table = constants.attributes(cursor).get('BootstrapMethods');
  const links = (table?.list(() => [table.number(), ...table.list(() => table.number())]) ?? []).map(
    ([linker = 0, , target = 0]) => ({
      factory: constants.handle(linker)?.replace(/\.[^.]*$/, '') ?? '',
      target: constants.handle(target),
    }),
  );
  const methods = members.map(({ flags, id, code }) => ({
    id,
    isOpen: !!(flags & (access.public | access.protected)) && !(flags & access.static) && !id.includes('.<init>:'),
    ...behaviourOf(id, code, constants, links),
  }));
  return { name, bases, methods };
}

const opcodes = {
  elementStores: [79, 86],
  putStatic: [179, 179],
  putField: [181, 181],
  calls: [182, 185],
  dynamicCall: [186, 186],
  newArray: [188, 189],
  throw: [191, 191],
} as const;

function behaviourOf(
  id: string,
  attribute: Cursor | undefined,
  constants: Constants,
  links: Pick<DynamicCall, 'factory' | 'target'>[],
): Omit<CompiledMethod, 'id' | 'isOpen'> {
  if (!attribute) return { calls: [], dynamicCalls: [], throws: false, writes: false };
  attribute.take(4);
  const code = attribute.take(attribute.number(4));
  attribute.list(() => attribute.take(8));
  const table = constants.attributes(attribute).get('LineNumberTable');
  const lines = (table?.list(() => ({ start: table.number(), line: table.number() })) ?? []).sort(
    (a, b) => a.start - b.start,
  );
  const addresses: number[] = [];
  for (let at = 0; at < code.length; at += Math.max(1, lengthAt(code, at))) addresses.push(at);
  const where = ([first, last]: readonly [number, number]): number[] =>
    addresses.filter((at) => first <= code.readUInt8(at) && code.readUInt8(at) <= last);
  const has = (name: keyof typeof opcodes): boolean => where(opcodes[name]).length > 0;
  return {
    calls: where(opcodes.calls).map((at) => constants.method(code.readUInt16BE(at + 1))),
    dynamicCalls: where(opcodes.dynamicCall).map((address) => {
      const index = code.readUInt16BE(address + 1);
      return {
        address,
        line: lines.findLast(({ start }) => start <= address)?.line,
        factory: '',
        type: /\)L(.*);$/.exec(constants.signature(index))?.[1]?.replaceAll('/', '.') ?? '',
        ...links[constants.part(index)],
      };
    }),
    throws: has('throw'),
    writes:
      has('putStatic') || (has('putField') && !id.includes('.<init>:')) || (has('elementStores') && !has('newArray')),
  };
}

/** The instructions that have operands, as ranges of opcodes with their lengths. */
const lengths = [
  [16, 16, 2],
  [17, 17, 3],
  [18, 18, 2],
  [19, 20, 3],
  [21, 25, 2],
  [54, 58, 2],
  [132, 132, 3],
  [153, 168, 3],
  [169, 169, 2],
  [178, 184, 3],
  [185, 186, 5],
  [187, 187, 3],
  [188, 188, 2],
  [189, 189, 3],
  [192, 193, 3],
  [197, 197, 4],
  [198, 199, 3],
  [200, 201, 5],
] as const;
const [increment, tableSwitch, lookupSwitch, wide] = [132, 170, 171, 196];

function lengthAt(code: Buffer, at: number): number {
  const opcode = code.readUInt8(at);
  const aligned = (at + 4) & ~3;
  const word = (index: number): number => code.readInt32BE(aligned + 4 * index);
  if (opcode === tableSwitch) return aligned - at + 12 + 4 * (word(2) - word(1) + 1);
  if (opcode === lookupSwitch) return aligned - at + 8 + 8 * word(1);
  if (opcode === wide) return code.readUInt8(at + 1) === increment ? 6 : 4;
  return lengths.find(([first, last]) => first <= opcode && opcode <= last)?.[2] ?? 1;
}
