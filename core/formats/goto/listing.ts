import { getOrCreate } from '../../model/collections';
import { messageOf, UserError } from '../../model/user-error';
import { readBytes } from '../bytes';
import { array, type Fields, object, text } from '../json/fields';
import { Nesting } from '../json/nesting';
import {
  type GotoInstruction,
  type GotoModel,
  type GotoSymbol,
  instructionKinds,
  nil,
  symbolFlags,
  type Tree,
  tree,
  withTexts,
} from './model';
import { limits } from './read';

// What `--show-goto-functions` and `--show-symbol-table` print with `--json-ui`. It leaves out the named parts of an
// instruction that begin with `#`, and has its location, labels and jumps only in its text.

/** A function or a symbol is in a list, which is in a message, which is in the document. */
const itemDepth = 4;
const largestItem = 256 * 2 ** 20;

/** The control characters that CBMC leaves in its strings as they are. */
const unescaped = /[^\P{Cc}\t\n\r]/gu;
const kindsByName = new Map<string, GotoInstruction['kind']>([
  ...instructionKinds.map((kind) => [kind.toUpperCase().replaceAll(' ', '_'), kind] as const),
  ['DECL', 'declare'],
  ['FUNCTION_CALL', 'call'],
]);
const statements: Partial<Record<GotoInstruction['kind'], string>> = {
  assign: 'assign',
  declare: 'decl',
  dead: 'dead',
  call: 'function_call',
  'set return value': 'return',
};
const instructionText = /^ *\/\/ \d+ (.*)\n(?: *\/\/ Labels: (.*)\n)? *(?:(\d+): )?([^]*)\n$/;
const locationText =
  /^(?:file (?<file>.*?))?(?: ?line (?<line>\d+))?(?: ?column (?<column>\d+))?(?: ?function (?<function>.*?))?(?: ?bytecode-index (?<java_bytecode_index>\d+))?$/;
const always = tree('constant', [], { type: tree('bool'), value: tree('true') });

/** The functions or the symbols in a listing. One of them at a time is in memory as JSON. */
export async function readGotoListing(file: string): Promise<GotoModel> {
  const model: GotoModel = { symbols: new Map(), functions: new Map() };
  const trees = new Trees();
  try {
    for await (const item of itemsIn(file)) {
      if (item.isBodyAvailable) model.functions.set(text(item.name), bodyOf(array(item.instructions), trees));
      else if ('baseName' in item) model.symbols.set(text(item.name), symbolOf(item, trees));
    }
    if (model.functions.size + model.symbols.size === 0) throw new Error('it lists no program');
    return model;
  } catch (error) {
    throw new UserError(`${file} cannot be read: ${messageOf(error)}. Run the proof again.`);
  }
}

async function* itemsIn(file: string): AsyncGenerator<Fields> {
  const nesting = new Nesting();
  let open = '';
  for await (const chunk of readBytes(file)) {
    const items: string[] = [];
    let start = 0;
    nesting.scan(chunk, 0, itemDepth, (index, depth, opens) => {
      if (depth === itemDepth && opens) [start, open] = [index, ''];
      else if (depth === itemDepth) items.push(open + chunk.toString('latin1', start, index + 1));
    });
    if (nesting.depth >= itemDepth) open += chunk.toString('latin1', start);
    if (open.length > largestItem) throw new Error('a function is too large');
    for (const item of items)
      yield object(JSON.parse(item.replace(unescaped, (one) => JSON.stringify(one).slice(1, -1))));
  }
  if (nesting.depth !== 0) throw new Error('it is cut short');
}

/** Makes equal trees one object, as they are in a binary. */
class Trees {
  readonly #known = new Map<string, { number: number; tree: Tree }>();

  of(json: unknown): Tree {
    return this.#numbered(json, 1).tree;
  }

  #numbered(json: unknown, depth: number): { number: number; tree: Tree } {
    if (depth > limits.depth) throw new Error(`it is beyond the limit of ${limits.depth} levels of nesting`);
    if (this.#known.size > limits.records) throw new Error(`it is beyond the limit of ${limits.records} records`);
    const { id, sub, namedSub } = object(json);
    const operands = array(sub).map((one) => this.#numbered(one, depth + 1));
    const named = Object.entries(object(namedSub)).map(
      ([name, one]) => [name, this.#numbered(one, depth + 1)] as const,
    );
    const key = JSON.stringify([
      id,
      operands.map(({ number }) => number),
      named.map(([name, { number }]) => [name, number]),
    ]);
    return getOrCreate(this.#known, key, () => ({
      number: this.#known.size,
      tree: {
        id: text(id),
        operands: operands.map((one) => one.tree),
        named: new Map(named.map(([name, one]) => [name, one.tree])),
      },
    }));
  }
}

function symbolOf(json: Fields, trees: Trees): GotoSymbol {
  const isSet = (flag: string): boolean => !!json[`is${flag.charAt(0).toUpperCase()}${flag.slice(1)}`];
  return {
    name: text(json.name),
    module: text(json.module),
    baseName: text(json.baseName),
    mode: text(json.mode),
    prettyName: text(json.prettyName),
    type: trees.of(json.type),
    value: trees.of(json.value),
    location: trees.of(json.location),
    flags: Object.entries(symbolFlags).reduce((flags, [flag, bit]) => (isSet(flag) ? flags | bit : flags), 0),
  };
}

function bodyOf(listed: unknown[], trees: Trees): GotoInstruction[] {
  const numbered = new Map<string, GotoInstruction>();
  const read = listed.map(object).map((json) => {
    const [, place = '', labels, own, said] = instructionText.exec(text(json.instruction)) ?? [];
    const kind = kindsByName.get(text(json.instructionId));
    if (!kind || said === undefined) throw new Error('an instruction is of no known kind');
    const statement = kind === 'other' ? otherStatement(said) : statements[kind];
    const operands = array(json.operands).map((operand) => trees.of(operand));
    const parts = {
      ...locationText.exec(place)?.groups,
      working_directory: text(object(json.sourceLocation).workingDirectory),
      comment: kind === 'assert' || kind === 'assume' ? /^[^]* \/\/ ([^]*)/.exec(said)?.[1] : undefined,
    };
    const instruction: GotoInstruction = {
      kind,
      code: statement || operands.length > 0 ? tree('code', operands, { statement: tree(statement ?? kind) }) : nil,
      location: withTexts(nil, parts),
      condition: json.guard ? trees.of(json.guard) : always,
      targets: [],
      labels: labels?.split(' ') ?? [],
    };
    if (own) numbered.set(own, instruction);
    const jumps = { goto: /(?<=GOTO (\d+, )*)\d+(?=(, \d+)*$)/g, 'start thread': /\d+$/g, catch: /(?<=->)\d+/g }[
      kind as string
    ];
    return { instruction, targets: (jumps && said.match(jumps)) ?? [] };
  });
  for (const { instruction, targets } of read) {
    instruction.targets = targets.flatMap((to) => numbered.get(to) ?? []);
    if (instruction.targets.length < Math.max(targets.length, Number(instruction.kind === 'goto')))
      throw new Error('a jump has no target');
  }
  return read.map(({ instruction }) => instruction);
}

const otherStatement = (said: string): string | undefined =>
  /^(?:OTHER (?:code statement=")?)?(\w+)/.exec(said)?.[1]?.toLowerCase();
