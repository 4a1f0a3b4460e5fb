import { type GotoInstruction, isSet, textOf, type Tree } from '../../formats/goto/model';
import { getOrCreate } from '../../model/collections';
import type { RecordedLocation } from '../../model/location';
import { fromBytes } from '../../model/text';
import type { Assignment, Call, Instruction, ProgramSymbol, Term } from '../program';
import { primitive, rootOf } from '../terms';
import { constantIn } from './types';

/** What turning a function's instructions needs of the rest of the program. */
export interface Context {
  term: (tree: Tree | undefined) => Term;
  /** The variable in which this function leaves its result. */
  result: ProgramSymbol;
  /** Whether a function never returns, and if so whether that is because it fails. */
  stopIn(callee: string): 'exit' | 'failure' | undefined;
}

export function locationIn(tree: Tree): RecordedLocation | undefined {
  const text = (name: string): string | undefined => fromBytes(textOf(tree, name)) || undefined;
  const [file, line, column] = [text('file'), Number(text('line')) || 0, Number(text('column')) || undefined];
  return file ? { file, line, column, function: text('function'), directory: text('working_directory') } : undefined;
}

const kinds: Partial<Record<GotoInstruction['kind'], Instruction['kind']>> = {
  goto: 'branch',
  assume: 'assume',
  assert: 'assert',
  'end function': 'end',
  'set return value': 'assign',
  assign: 'assign',
  declare: 'declare',
  dead: 'dead',
  call: 'call',
};

export function instructionsOf(body: readonly GotoInstruction[], context: Context): Instruction[] {
  const made = new Map(
    body.map((given) => [given, { ...instructionOf(given, context), successors: [] as Instruction[] }]),
  );
  const all = [...made.values()];
  body.forEach((given, index) => {
    const [own, next] = [all[index] as Instruction & { successors: Instruction[] }, all.slice(index + 1, index + 2)];
    const holds = given.kind === 'goto' || given.kind === 'assume' ? truthOf(given.condition) : undefined;
    const targets = given.kind === 'goto' && holds !== false ? given.targets.flatMap((to) => made.get(to) ?? []) : [];
    const stop = own.calls[0]?.callee ? context.stopIn(own.calls[0].callee) : undefined;
    const stops = !!stop || given.kind === 'end thread';
    own.isDeadEnd = stop === 'failure' || (given.kind === 'assume' && holds === false && alwaysFails(body[index - 1]));
    const goesOn = given.kind === 'goto' ? holds !== true : holds !== false && !stops && own.kind !== 'end';
    own.successors.push(...new Set([...targets, ...(goesOn ? next : [])]));
    if (given.kind === 'goto' && holds !== undefined) Object.assign(own, { condition: undefined });
  });
  unmarkJumps(all);
  markIdleJumps(all);
  body.forEach(({ kind }, index) => kind === 'location' && unmarkCases(all, index));
  return all;
}

/** Whether a condition is always true or always false. */
export function truthOf({ id, operands, named }: Tree): boolean | undefined {
  const [first, second] = operands;
  if (id === 'constant') return { true: true, false: false }[named.get('value')?.id ?? ''];
  if (id === 'not' && first) return { true: false, false: true }[String(truthOf(first))];
  const [a, b] = id === 'notequal' && first && second ? [constantIn(first), constantIn(second)] : [];
  return b === 0n && (a === 0n || a === 1n) ? a === 1n : undefined;
}

function instructionOf(given: GotoInstruction, context: Context): Omit<Instruction, 'successors'> {
  const { code, location } = given;
  const isCheck =
    given.kind === 'assert' &&
    !/^(assertion|precondition|postcondition|cover)?$/.test(textOf(location, 'property_class'));
  const calls = given.kind === 'call' ? [callOf(code, context)] : [];
  const assignments = assignmentsOf(given, calls[0], context);
  const kind = isCheck ? 'check' : (kinds[given.kind] ?? (assignments.length > 0 ? 'assign' : 'skip'));
  const symbol = kind === 'declare' || kind === 'dead' ? rootOf(context.term(code.operands[0])) : undefined;
  const isTest = /^(branch|assume|assert|check)$/.test(kind);
  const touched =
    (assignments[0] && rootOf(assignments[0].target)) ??
    symbol ??
    (kind === 'branch' ? rootOf(context.term(given.condition)) : undefined);
  const isBookkeeping = isSet(location, 'hide') || /^__CPROVER_(dead_object|going_to)/.test(touched?.identifier ?? '');
  return {
    kind,
    location: locationIn(location),
    isStop: !isBookkeeping && !/^(dead|check)$/.test(kind) && !symbol?.isAuxiliary,
    condition: isTest ? context.term(given.condition) : undefined,
    assignments,
    calls,
    symbol,
    property: fromBytes(textOf(location, 'property_id')) || undefined,
  };
}

function callOf(code: Tree, { term }: Context): Call {
  const [, callee, args] = code.operands;
  const called = term(callee);
  const identifier = called.kind === 'function' ? called.identifier : undefined;
  return {
    callee: identifier,
    isOnce: isSet(code, '#once'),
    isOpaque: isSet(code, '#opaque'),
    matches: (frame) => identifier === undefined || frame.identifier === identifier,
    args: args?.operands.map(term) ?? [],
    through: called.kind === 'unary' ? called.operand : undefined,
  };
}

function assignmentsOf(
  { kind, code }: GotoInstruction,
  call: Call | undefined,
  { term, result }: Context,
): Assignment[] {
  const [first, second, third] = code.operands;
  if (kind === 'assign') return [{ target: term(first), value: term(second) }];
  if (kind === 'set return value') return [{ target: { kind: 'symbol', symbol: result }, value: term(first) }];
  if (call) return first && first.id !== 'nil' ? [{ target: term(first), value: { kind: 'result', call } }] : [];
  const span = (pointer: Tree | undefined, like?: Term): Term => ({ kind: 'span', pointer: term(pointer), like });
  switch (kind === 'other' && textOf(code, 'statement')) {
    case 'array_copy':
      return [{ target: span(first), value: span(second, span(first)) }];
    case 'array_replace':
      // `__CPROVER_havoc_slice` copies from an array that it leaves uninitialised.
      return [
        {
          target: span(first, span(second)),
          value: rootOf(span(second))?.baseName.startsWith('tmp_nondet_contents') ? { kind: 'choice' } : span(second),
        },
      ];
    case 'array_set':
      return [{ target: span(first), value: primitive('array_of', term(second)) }];
    case 'array_equal':
      return [{ target: term(third), value: primitive('array_equal', span(first), span(second)) }];
    case 'havoc_object':
      return [{ target: { kind: 'span', pointer: primitive('object_start', term(first)) }, value: { kind: 'choice' } }];
    default:
      return [];
  }
}

/**
 * The jumps over an `else`, back to a loop's head and to a `default` take the place of other code, which need not have
 * run. And a `goto` passes through the declarations that it jumps over.
 */
function unmarkJumps(all: Instruction[]): void {
  const counts = new Map<string, { count: number }>();
  const onLine = ({ location }: Instruction): { count: number } =>
    getOrCreate(counts, `${location?.file}:${location?.line}`, () => ({ count: 0 }));
  for (const instruction of all) if (instruction.isStop) onLine(instruction).count++;
  all.forEach((instruction, index) => {
    const { kind, condition, assignments } = instruction;
    if (kind === 'branch' && !condition && onLine(instruction).count > 1) instruction.isStop = false;
    const flag = assignments[0] && rootOf(assignments[0].target)?.identifier.startsWith('__CPROVER_going_to');
    if (flag && assignments[0]?.value.kind === 'constant' && assignments[0].value.bits === 1n)
      instruction.isStop = true;
    const next = all[index + 1];
    if (kind === 'declare' && next?.condition && rootOf(next.condition)?.identifier.startsWith('__CPROVER_going_to'))
      instruction.isStop = false;
  });
}

function markIdleJumps(all: Instruction[]): void {
  let reached = new Set<Instruction | undefined>();
  for (const instruction of all.toReversed()) {
    if (instruction.kind === 'branch' && !instruction.condition && reached.has(instruction.successors[0]))
      instruction.isIdle = true;
    reached = instruction.kind === 'skip' || instruction.isIdle ? reached.add(instruction) : new Set([instruction]);
  }
}

/** A `switch` compares its value at every label in turn, including those that it passes by. */
function unmarkCases(all: Instruction[], start: number): void {
  let index = start + 1;
  while (all[index] && all[index]?.kind !== 'branch' && all[index]?.location?.line === all[start]?.location?.line)
    index++;
  for (let test = all[index]; test?.kind === 'branch' || test?.kind === 'check'; test = all[++index]) {
    test.isStop = false;
    if (!test.condition || all.some(({ kind, successors }) => kind === 'branch' && successors[0] === all[index + 1]))
      return;
  }
}

export const alwaysFails = (instruction: GotoInstruction | undefined): boolean =>
  instruction?.kind === 'assert' && truthOf(instruction.condition) === false;

export function treesIn(body: readonly GotoInstruction[]): Set<Tree> {
  const trees = new Set(body.flatMap(({ code, condition }) => [code, condition]));
  for (const { operands } of trees) for (const operand of operands) trees.add(operand);
  return trees;
}
