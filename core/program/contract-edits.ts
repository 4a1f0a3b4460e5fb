// Each changes a program in place, on its way to or from goto-instrument.
import {
  type GotoInstruction,
  type GotoModel,
  nil,
  partOf,
  symbolFlags,
  textOf,
  type Tree,
  tree,
} from '../formats/goto/model';
import { entryPoint, initialiser } from '../model/calls';
import { hasContract } from './contracts';
import { calleeOf, isUsers, mentionedFrom } from './statements';

const empty = tree('empty');
const callOf = (name: string, type: Tree, args: Tree[]): Tree =>
  tree('code', [nil, tree('symbol', [], { type, identifier: tree(name) }), tree('arguments', args)], {
    type: empty,
    statement: tree('function_call'),
  });

/** Adds a harness that calls a function with any arguments, and gives its name. */
export function addHarnessFor({ symbols, functions }: GotoModel, name: string): string {
  const callee = symbols.get(name);
  if (!callee) return name;
  const { type, location } = callee;
  const args = partOf(type, 'parameters').operands.map((parameter) =>
    tree('side_effect', [], {
      type: partOf(parameter, 'type'),
      statement: tree('nondet'),
      is_nondet_nullable: tree('1'),
    }),
  );
  const always = tree('constant', [], { type: tree('bool'), value: tree('true') });
  const common = { location, condition: always, targets: [], labels: [] };
  const harness = `any_call_of_${name}`;
  functions.set(harness, [
    { ...common, kind: 'call', code: callOf(name, type, args) },
    { ...common, kind: 'end function', code: nil },
  ]);
  const ownType = tree('code', [], { return_type: empty, parameters: tree('') });
  symbols.set(harness, {
    ...{ ...callee, name: harness, baseName: harness, prettyName: harness, value: tree('compiled') },
    type: ownType,
    // It is no code of the user's, and so is in no call stack.
    location: tree('', [], { file: tree('<contract>'), line: tree('1') }),
  });
  // `--dfcc` drops what the old entry point does not call, and crashes if that is the harness.
  for (const one of functions.get(entryPoint) ?? [])
    if (calleeOf(one) === name) one.code = callOf(harness, ownType, []);
  return harness;
}

/** Gives a function the contract without clauses, by which it may write and free nothing, unless it has one. */
export function addEmptyContract(model: GotoModel, name: string): void {
  const own = model.symbols.get(name);
  if (own?.type.id !== 'code' || hasContract(model, name)) return;
  const contract = { ...own, name: `contract::${name}`, value: nil, flags: symbolFlags.property };
  model.symbols.set(contract.name, contract);
}

/**
 * `--dfcc` needs the library's `malloc` and `free`. It loads them unless they are declared, and links those that are
 * declared only if the harness can call them.
 */
export function dropUnusedAllocators(model: GotoModel): void {
  const used = mentionedFrom(model, entryPoint, () => false);
  for (const name of ['malloc', 'free']) if (!used.has(name) && !model.functions.has(name)) model.symbols.delete(name);
}

/** `--dfcc` fails a second call of the function that it checks, though it checks that call as it does the first. */
export function allowRepeatedCalls({ functions }: GotoModel): void {
  for (const one of [...functions.values()].flat())
    if (one.kind === 'assert' && textOf(one.location, 'property_class') === 'single_top_level_call') one.kind = 'skip';
}

/** `--dfcc` lets every static start with any value. That is right only for the proof of a function's contract. */
export function restoreInitialValues({ symbols, functions }: GotoModel, original: GotoModel): void {
  const targetOf = ({ kind, code }: GotoInstruction): string =>
    kind === 'assign' ? textOf(code.operands[0] ?? nil, 'identifier') : '';
  const given = new Map(original.functions.get(initialiser)?.map((one) => [targetOf(one), one.code]));
  for (const one of functions.get(initialiser) ?? []) {
    const [own, before] = [symbols, original.symbols].map((table) => table.get(targetOf(one)));
    if (!own || !before || !isUsers(before)) continue;
    [one.code, own.value] = [given.get(own.name) ?? one.code, before.value];
  }
}
