// The parts from which copies of a goto program are made.
import { type GotoInstruction, type GotoSymbol, nil, symbolFlags, type Tree, tree } from '../formats/goto/model';

export const bool = tree('bool');
export const truth = (value: boolean): Tree => tree('constant', [], { type: bool, value: tree(String(value)) });
export const blank = { code: nil, location: tree(''), condition: truth(true), targets: [], labels: [] };

/** A new global, as an expression and for the table of symbols. */
export function flagNamed(name: string): { flag: Tree; symbol: GotoSymbol } {
  const symbol = {
    ...{ name, baseName: name, prettyName: name, module: '', mode: 'C' },
    ...{ type: bool, value: truth(false), location: nil },
    flags: symbolFlags.staticLifetime | symbolFlags.threadLocal | symbolFlags.lvalue,
  };
  return { flag: tree('symbol', [], { type: bool, identifier: tree(name) }), symbol };
}

/** A body with new instructions in place of each. A jump to one goes to the first of those. */
export function rewritten(
  body: readonly GotoInstruction[],
  replace: (one: GotoInstruction, index: number) => GotoInstruction[],
): GotoInstruction[] {
  const replacements = new Map(body.map((one, index) => [one, replace(one, index)]));
  const made = [...replacements.values()].flat();
  for (const one of made) one.targets = one.targets.flatMap((target) => replacements.get(target)?.[0] ?? []);
  return made;
}
