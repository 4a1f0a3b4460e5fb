import { type GotoInstruction, type GotoModel, instructionKinds, type Tree } from './model';
import { knownVersion, magic, marks, noTarget } from './read';

/** The binary of a program, which CBMC verifies as it would the one that the program was read from. */
export function writeGotoBinary(model: GotoModel): Buffer {
  return new Writer().model(model);
}

class Writer {
  #bytes = Buffer.allocUnsafe(2 ** 16);
  #at = magic.copy(this.#bytes);
  readonly #strings = new Map<string, number>();
  readonly #trees = new Map<Tree, number>();

  model({ symbols, functions, version = knownVersion }: GotoModel): Buffer {
    this.#word(version);
    this.#list([...symbols.values()], ({ type, value, location, name, module, baseName, mode, prettyName, flags }) => {
      for (const part of [type, value, location]) this.#tree(part);
      for (const text of [name, module, baseName, mode, prettyName]) this.#stringReference(text);
      this.#word(0);
      this.#word(flags);
    });
    this.#list([...functions], ([name, body]) => {
      this.#string(name);
      this.#body(body);
    });
    return this.#bytes.subarray(0, this.#at);
  }

  #body(body: readonly GotoInstruction[]): void {
    const wanted = new Set(body.flatMap(({ targets }) => targets));
    const numbers = new Map(body.filter((one) => wanted.has(one)).map((one, index) => [one, index + 1]));
    if (numbers.size < wanted.size) throw new Error('A jump leaves its function.');
    const number = (instruction: GotoInstruction): void => this.#word(numbers.get(instruction) ?? noTarget);
    this.#list(body, (instruction) => {
      this.#tree(instruction.code);
      this.#tree(instruction.location);
      this.#word(instructionKinds.indexOf(instruction.kind));
      this.#tree(instruction.condition);
      number(instruction);
      this.#list(instruction.targets, number);
      this.#list(instruction.labels, (label) => this.#stringReference(label));
    });
  }

  #tree(tree: Tree): void {
    if (!this.#introduce(this.#trees, tree)) return;
    this.#stringReference(tree.id);
    for (const operand of tree.operands) {
      this.#word(marks.operand);
      this.#tree(operand);
    }
    for (const [name, part] of tree.named) {
      this.#word(marks.named);
      this.#stringReference(name);
      this.#tree(part);
    }
    this.#word(0);
  }

  #stringReference(text: string): void {
    if (this.#introduce(this.#strings, text)) this.#string(text);
  }

  /** Writes the number of an item, and tells whether this is its first use. */
  #introduce<T>(numbers: Map<T, number>, item: T): boolean {
    const known = numbers.get(item);
    this.#word(known ?? numbers.size);
    if (known === undefined) numbers.set(item, numbers.size);
    return known === undefined;
  }

  #list<T>(items: readonly T[], write: (item: T) => void): void {
    this.#word(items.length);
    for (const item of items) write(item);
  }

  #string(text: string): void {
    const escaped = `${text.replace(/[\0\\]/g, '\\$&')}\0`;
    this.#reserve(escaped.length);
    this.#at += this.#bytes.write(escaped, this.#at, 'latin1');
  }

  #word(word: number): void {
    this.#reserve(8);
    for (; word >= 0x80; word = Math.floor(word / 0x80)) this.#bytes[this.#at++] = 0x80 | (word % 0x80);
    this.#bytes[this.#at++] = word;
  }

  #reserve(count: number): void {
    if (this.#at + count > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], 2 * (this.#at + count));
  }
}
