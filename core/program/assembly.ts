import { type GotoModel, nil, textOf, type Tree } from '../formats/goto/model';

/** What changes no value, and the instructions that CBMC has models of. */
const harmless = /^(nop|pause|yield|rep|[lsm]fence|(lw|i)?sync|[di][ms]b|fence|prefetch\w*|endbr\d+|fn?stcw|fldcw)$/;

/** CBMC takes inline assembly out of a program without a word. This tells whether a statement is such, and is missed. */
export function isDroppedAssembly(code: Tree): boolean {
  if (code.id !== 'code' || textOf(code, 'statement') !== 'asm') return false;
  const [template = nil, outputs = nil] = code.operands;
  const commands = textOf(template, 'value')
    .replace(/\/\*[^]*?\*\/|^\s*(#|\/\/).*/gm, '')
    .split(/[;\n]/)
    .flatMap((line) => /\S+/.exec(line)?.[0].toLowerCase() ?? []);
  if (!commands.every((command) => harmless.test(command))) return true;
  // An operand that is read and written stays as it is, as in a barrier against the optimiser.
  const constraints = outputs.operands.map(({ operands: [constraint = nil] }) => textOf(constraint, 'value'));
  return !commands.some((command) => command.endsWith('cw')) && constraints.some((one) => !one.startsWith('+'));
}

/** Those of a program's instructions, and of the bodies that its symbols keep from the source. */
export function droppedAssemblyIn({ symbols, functions }: GotoModel): Tree[] {
  const trees = new Set([...functions.values()].flat().flatMap(({ kind, code }) => (kind === 'other' ? code : [])));
  for (const name of functions.keys()) trees.add(symbols.get(name)?.value ?? nil);
  for (const { operands } of trees) for (const operand of operands) trees.add(operand);
  return [...trees].filter(isDroppedAssembly);
}
