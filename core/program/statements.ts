// What the instructions of a goto program were in the source, as far as its verdict needs to know.
import { type GotoInstruction, type GotoModel, isSet, nil, partOf, textOf, type Tree } from '../formats/goto/model';
import { entryPoint, initialiser } from '../model/calls';
import { groupBy } from '../model/collections';
import { isBuiltIn } from '../model/location';
import { treesIn, truthOf } from './exact/instructions';

type Body = readonly GotoInstruction[];

export const calleeOf = ({ kind, code }: GotoInstruction): string =>
  kind === 'call' ? textOf(code.operands[1] ?? nil, 'identifier') : '';

export const calleesIn = (body: Body = []): string[] => [...new Set(body.map(calleeOf))].filter(Boolean);

/** The function that the entry point is there to call. */
export const harnessIn = ({ functions }: GotoModel, name: string): string =>
  calleesIn(functions.get(entryPoint)).findLast((callee) => callee.replace(/\(.*/, '').endsWith(name)) ?? name;

/** The functions that some can come to call, with themselves. None is followed that `stopsAt` accepts. */
export function calledFrom(
  { functions }: GotoModel,
  roots: Iterable<string>,
  stopsAt: (name: string) => boolean = () => false,
): Set<string> {
  const found = new Set(roots);
  for (const name of found) if (!stopsAt(name)) for (const callee of calleesIn(functions.get(name))) found.add(callee);
  return found;
}

/** The same for a program that still has its function pointers, each of which may lead to any function that is named. */
export function mentionedFrom({ functions }: GotoModel, root: string, stopsAt: (name: string) => boolean): Set<string> {
  const found = new Set([root]);
  const variables = new Set<string>();
  const visit = (trees: Iterable<Tree>): void => {
    for (const one of trees) {
      const name = one.id === 'symbol' ? textOf(one, 'identifier') : '';
      if (partOf(one, 'type').id === 'code' && name) found.add(name);
      else if (name && !variables.has(name) && variables.add(name)) visit(treesIn(initialisers.get(name) ?? []));
    }
  };
  const initialisers = groupBy(functions.get(initialiser) ?? [], ({ code }) =>
    textOf(code.operands[0] ?? nil, 'identifier'),
  );
  for (const name of found) if (!stopsAt(name)) visit(treesIn(functions.get(name) ?? []));
  return found;
}

export function isUsers({ location }: Pick<GotoInstruction, 'location'>): boolean {
  const file = textOf(location, 'file');
  return !!file && !isBuiltIn(file);
}

/** Whether it checks something that the user wrote, and not a rule of the language or of the library. */
export const isClaim = (one: GotoInstruction): boolean =>
  one.kind === 'assert' &&
  isUsers(one) &&
  /^(assertion|precondition|postcondition|loop_invariant\w*|loop_decreases)?$/.test(
    textOf(one.location, 'property_class'),
  );

const literalFalse = /^assertion \(*((0|false|FALSE|NULL)\)*\s*($|&&)|!\s*"|".*"\s*&&\s*(0|false)\)*$)/;

/**
 * Where an assertion is decided. If its condition has a call, `assert(c)` becomes `if (!c) assert(false)`, of which
 * only the jump is reached while it holds.
 */
export function decisionOf(body: Body, index: number): GotoInstruction {
  const assertion = body[index] as GotoInstruction;
  const message = textOf(assertion.location, 'comment');
  if (truthOf(assertion.condition) !== false || !message.startsWith('assertion ') || literalFalse.test(message))
    return assertion;
  let decision = assertion;
  for (let at = index - 1, one = body[at]; one; one = body[--at]) {
    if (!isOnLineOf(one, assertion) || !(/^(goto|dead|skip|location)$/.test(one.kind) || isAdded(one))) break;
    if (one.kind === 'goto' && !isAdded(one) && truthOf(one.condition) === undefined) decision = one;
  }
  return decision;
}

/** The branch that guards an assertion which cannot hold. `if (bad) assert(0)` makes its claim there. */
export const guardOf = (body: Body, index: number): GotoInstruction | undefined =>
  holdsNever(body[index] as GotoInstruction)
    ? body.slice(0, index).findLast(({ kind, condition }) => kind === 'goto' && truthOf(condition) === undefined)
    : undefined;

const holdsNever = ({ condition }: GotoInstruction): boolean => truthOf(condition) === false;

const isOnLineOf = (a: GotoInstruction, b: GotoInstruction): boolean =>
  ['file', 'line'].every((part) => textOf(a.location, part) === textOf(b.location, part));

/** What notes that a temporary has died, for the checks of pointers and of contracts. */
function isAdded(one: GotoInstruction): boolean {
  const first = (one.kind === 'goto' ? one.condition : one.code).operands[0] ?? nil;
  return /^__CPROVER_(dead_object|contracts_)|write_set/.test(calleeOf(one) || textOf(first, 'identifier'));
}

/**
 * Those that no branch leads around.
 * @param pastReturns whether to count those that only an early `return` or a `goto` leads around
 */
export function unconditionalIn(body: Body, pastReturns = false): Set<GotoInstruction> {
  const positions = new Map(body.map((one, index) => [one, index]));
  const found = new Set<GotoInstruction>();
  const leavesFor = (jump: GotoInstruction, target: GotoInstruction): boolean =>
    target.labels.length > 0 || (target === body.at(-1) && jump.condition.id === 'constant');
  let bypassedUntil = 0;
  body.forEach((one, index) => {
    if (index >= bypassedUntil) found.add(one);
    // What follows a plain `return` is not in a branch.
    const isPlain = found.has(one) && one.condition.id === 'constant';
    const isLeft = pastReturns && one.targets.some((target) => leavesFor(one, target));
    for (const target of isPlain || isLeft ? [] : one.targets)
      bypassedUntil = Math.max(bypassedUntil, positions.get(target) ?? 0);
  });
  return found;
}

const exits = /^(exit|_exit|_Exit|quick_exit|abort|pthread_exit|thrd_exit)$/;

/**
 * Where an execution ends on purpose: at a call of `exit` or its like, in `for (;;);`, or where a tool has cut it off,
 * as after a round of a loop under contract. A body that is made to be nothing but a cut is no such place.
 */
export const endsIn = (body: Body): GotoInstruction[] =>
  body.filter(
    (one, index) =>
      isUsers(one) &&
      (exits.test(calleeOf(one)) ||
        isHalt(body, index) ||
        (index > 0 && one.kind === 'assume' && isFalse(one.condition) && !isSet(one.location, 'user-provided'))),
  );

const isFalse = (condition: Tree): boolean => condition.id === 'constant' && truthOf(condition) === false;

/** Whether it is the jump back of a loop that does nothing and is never left. */
function isHalt(body: Body, index: number): boolean {
  const { targets, condition } = body[index] as GotoInstruction;
  if (!targets[0] || truthOf(condition) !== true) return false;
  for (let at = index, one = body[at]; one; one = body[--at]) {
    const isIdle = /^(skip|location)$/.test(one.kind) || (one.kind === 'goto' && truthOf(one.condition) === false);
    if (at < index && !isIdle) return false;
    if (one === targets[0]) return true;
  }
  return false;
}
