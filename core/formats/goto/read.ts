import { UserError } from '../../model/user-error';
import { type GotoInstruction, type GotoModel, type GotoSymbol, instructionKinds, type Tree } from './model';

export const magic = Buffer.from('\x7fGBF', 'latin1');
export const knownVersion = 6;
/** That of CBMC 5.12 has the same records. Their meaning differs too much for a trace to be laid over them. */
export const oldestVersion = 5;
export const marks = { operand: 0x53, named: 0x4e };
/** The target number of an instruction that nothing jumps to. */
export const noTarget = 2 ** 32 - 1;

/** Within these, a program fits into memory, and a recursive walk over its trees ends soon and keeps to the stack. */
export const limits = { depth: 1000, records: 3_000_000, links: 20_000_000, unsharedTrees: 500_000_000 };
const [noOperands, noNames]: [Tree[], Map<string, Tree>] = [[], new Map<string, Tree>()];

/** A tree as it would be if it shared nothing. */
interface Measured {
  tree: Tree;
  depth: number;
  size: number;
}

/** Reads a goto binary, or throws a `UserError` that says why it cannot. `name` is what the error calls it. */
export function readGotoBinary(bytes: Buffer, name: string, oldest = knownVersion): GotoModel {
  return new Reader(bytes, name).model(oldest);
}

class Reader {
  #at = magic.length;
  readonly #strings = new Map<number, string>();
  readonly #trees = new Map<number, Measured>();
  #records = 0;
  #links = 0;
  #size = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly name: string,
  ) {}

  model(oldest: number): GotoModel {
    if (!this.bytes.subarray(0, magic.length).equals(magic)) this.#refuse('it is not a goto binary');
    const version = this.#word();
    if (version < oldest || version > knownVersion) {
      const advice = version < knownVersion ? 'Verify it with CBMC 6' : 'Update Proofscope';
      this.#refuse(`it has version ${version} of the format, not ${knownVersion}`, advice);
    }
    const symbols = new Map(this.#list(() => this.#symbol()).map((symbol) => [symbol.name, symbol]));
    const functions = new Map(this.#list(() => [this.#string(), this.#body()] as const));
    if (this.#at < this.bytes.length) this.#refuse('it goes on after its last function');
    return { symbols, functions, ...(version < knownVersion && { version }) };
  }

  #symbol(): GotoSymbol {
    const [type, value, location] = [this.#root(), this.#root(), this.#root()];
    const text = (): string => this.#stringReference();
    const [name, module, baseName, mode, prettyName] = [text(), text(), text(), text(), text()];
    // A word that CBMC no longer uses.
    this.#word();
    return { name, module, baseName, mode, prettyName, type, value, location, flags: this.#word() };
  }

  #body(): GotoInstruction[] {
    const numbered = new Map<number, GotoInstruction>();
    const read = this.#list(() => {
      const [code, location] = [this.#root(), this.#root()];
      const kind = instructionKinds[this.#word()] ?? this.#refuse('an instruction is of no known kind');
      const [condition, own, targets] = [this.#root(), this.#word(), this.#list(() => this.#word())];
      const labels = this.#list(() => this.#stringReference());
      const instruction: GotoInstruction = { kind, code, location, condition, targets: [], labels };
      if (numbered.has(own)) this.#refuse('two instructions have one number');
      if (own !== noTarget) numbered.set(own, instruction);
      if (kind === 'goto' && targets.length === 0) this.#refuse('a jump has no target');
      return { instruction, targets };
    });
    for (const { instruction, targets } of read)
      instruction.targets = targets.map((to) => numbered.get(to) ?? this.#refuse('a jump has no target'));
    return read.map(({ instruction }) => instruction);
  }

  #root(): Tree {
    const { tree, size } = this.#tree(1);
    if ((this.#size += size) > limits.unsharedTrees) this.#exceed(`${limits.unsharedTrees} nodes, once unshared`);
    return tree;
  }

  #tree(level: number): Measured {
    const number = this.#word();
    const known = this.#trees.get(number);
    if (level - 1 + (known?.depth ?? 1) > limits.depth) this.#exceed(`${limits.depth} levels of nesting`);
    if (known) return known;
    this.#count(1);
    const id = this.#stringReference();
    let [operands, named, depth, size] = [noOperands, noNames, 0, 1];
    for (let mark = this.#byte(); mark !== 0; mark = this.#byte()) {
      if (mark !== marks.operand && mark !== marks.named) this.#refuse('a tree does not end');
      if (++this.#links > limits.links) this.#exceed(`${limits.links} operands`);
      const name = mark === marks.named ? this.#stringReference() : undefined;
      const part = this.#tree(level + 1);
      if (name === undefined) (operands = operands === noOperands ? [] : operands).push(part.tree);
      else (named = named === noNames ? new Map<string, Tree>() : named).set(name, part.tree);
      depth = Math.max(depth, part.depth);
      size += part.size;
    }
    const read = { tree: { id, operands, named }, depth: depth + 1, size };
    this.#trees.set(number, read);
    return read;
  }

  #list<T>(item: () => T): T[] {
    const [count, items] = [this.#word(), [] as T[]];
    if (count > this.bytes.length - this.#at) this.#refuse('it is cut short');
    this.#count(count);
    while (items.length < count) items.push(item());
    return items;
  }

  #stringReference(): string {
    const number = this.#word();
    let text = this.#strings.get(number);
    if (text === undefined) this.#strings.set(number, (text = this.#string()));
    return text;
  }

  #string(): string {
    this.#count(1);
    const start = this.#at;
    let escapes = 0;
    for (let byte = this.#byte(); byte !== 0; byte = this.#byte()) {
      if (byte !== 0x5c) continue;
      this.#byte();
      escapes++;
    }
    this.#count(escapes);
    const text = this.bytes.toString('latin1', start, this.#at - 1);
    return escapes > 0 ? text.replace(/\\([^])/g, '$1') : text;
  }

  #word(): number {
    for (let word = 0, scale = 1; scale < 2 ** 49; scale *= 128) {
      const byte = this.#byte();
      word += (byte & 0x7f) * scale;
      if (byte < 0x80) return word;
    }
    return this.#refuse('a number is too large');
  }

  #byte(): number {
    return this.bytes[this.#at++] ?? this.#refuse('it is cut short');
  }

  #count(records: number): void {
    if ((this.#records += records) > limits.records) this.#exceed(`${limits.records} records`);
  }

  #exceed(limit: string): never {
    this.#refuse(`it is beyond the limit of ${limit}`, 'Verify a smaller program');
  }

  #refuse(cause: string, advice = 'Run the proof again'): never {
    throw new UserError(`${this.name} cannot be read: ${cause}. ${advice}.`);
  }
}
