import { UserError } from '../../model/user-error';
import { type GotoInstruction, type GotoModel, type GotoSymbol, instructionKinds, type Tree } from './model';

export const magic = Buffer.from('\x7fGBF', 'latin1');
export const knownVersion = 6;
const deepestTree = 1000;
const [noOperands, noNames]: [Tree[], Map<string, Tree>] = [[], new Map<string, Tree>()];

/** Reads a goto binary, or throws a `UserError` that says why it cannot. `name` is what the error calls it. */
export function readGotoBinary(bytes: Buffer, name: string): GotoModel {
  return new Reader(bytes, name).model();
}

class Reader {
  #at = magic.length;
  readonly #strings = new Map<number, string>();
  readonly #trees = new Map<number, Tree>();

  constructor(
    private readonly bytes: Buffer,
    private readonly name: string,
  ) {}

  model(): GotoModel {
    if (!this.bytes.subarray(0, magic.length).equals(magic)) this.#refuse('it is not a goto binary');
    const version = this.#word();
    if (version !== knownVersion) this.#refuse(`it has version ${version} of the format, not ${knownVersion}`);
    const symbols = new Map(this.#list(() => this.#symbol()).map((symbol) => [symbol.name, symbol]));
    const functions = new Map(this.#list(() => [this.#string(), this.#body()] as const));
    return { symbols, functions };
  }

  #symbol(): GotoSymbol {
    const [type, value, location] = [this.#tree(), this.#tree(), this.#tree()];
    const text = (): string => this.#stringReference();
    const [name, module, baseName, mode, prettyName] = [text(), text(), text(), text(), text()];
    // A word that CBMC no longer uses.
    this.#word();
    return { name, module, baseName, mode, prettyName, type, value, location, flags: this.#word() };
  }

  #body(): GotoInstruction[] {
    const numbered = new Map<number, GotoInstruction>();
    const read = this.#list(() => {
      const [code, location] = [this.#tree(), this.#tree()];
      const kind = instructionKinds[this.#word()] ?? this.#refuse('an instruction is of no known kind');
      const [condition, own, targets] = [this.#tree(), this.#word(), this.#list(() => this.#word())];
      const labels = this.#list(() => this.#stringReference());
      const instruction: GotoInstruction = { kind, code, location, condition, targets: [], labels };
      numbered.set(own, instruction);
      return { instruction, targets };
    });
    for (const { instruction, targets } of read)
      instruction.targets = targets.map((to) => numbered.get(to) ?? this.#refuse('a jump has no target'));
    return read.map(({ instruction }) => instruction);
  }

  #tree(depth = 0): Tree {
    const number = this.#word();
    const known = this.#trees.get(number);
    if (known) return known;
    if (depth > deepestTree) this.#refuse(`it is nested deeper than the limit of ${deepestTree} levels`);
    const id = this.#stringReference();
    let [operands, named] = [noOperands, noNames];
    for (let mark = this.#byte(); mark !== 0; mark = this.#byte()) {
      if (mark === 0x53) (operands = operands === noOperands ? [] : operands).push(this.#tree(depth + 1));
      else if (mark === 0x4e)
        (named = named === noNames ? new Map() : named).set(this.#stringReference(), this.#tree(depth + 1));
      else this.#refuse('a tree does not end');
    }
    const read = { id, operands, named };
    this.#trees.set(number, read);
    return read;
  }

  #list<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = this.#word(); left > 0; left--) items.push(item());
    return items;
  }

  #stringReference(): string {
    const number = this.#word();
    let text = this.#strings.get(number);
    if (text === undefined) this.#strings.set(number, (text = this.#string()));
    return text;
  }

  #string(): string {
    const start = this.#at;
    for (let byte = this.#byte(); byte !== 0; byte = this.#byte()) if (byte === 0x5c) this.#byte();
    const text = this.bytes.toString('latin1', start, this.#at - 1);
    return text.includes('\\') ? text.replace(/\\([^])/g, '$1') : text;
  }

  #word(): number {
    for (let [word, scale] = [0, 1]; scale < 2 ** 53; scale *= 128) {
      const byte = this.#byte();
      word += (byte & 0x7f) * scale;
      if (byte < 0x80) return word;
    }
    return this.#refuse('a number is too large');
  }

  #byte(): number {
    return this.bytes[this.#at++] ?? this.#refuse('it is cut short');
  }

  #refuse(cause: string): never {
    throw new UserError(`${this.name} cannot be read: ${cause}. Run the proof again.`);
  }
}
