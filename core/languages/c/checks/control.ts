// The checks of where control goes: bounds on loops and recursion, and calls that lead nowhere.
import { functionName } from '../../../program/names';
import type { Instruction, Term } from '../../../program/program';
import { primitive, unconverted } from '../../../program/terms';
import { firstTicked } from '../../../trace/path';
import { code, counted, type Diagnosis, prose, say } from '../../diagnosis';
import { loopHeadOn } from '../../loops';
import { operandFacts } from './operands';
import { inUsersWords } from './quoting';
import { handleOf, lossOf } from './regions';
import { instructionOf, type Scene } from './scene';

export function diagnoseLoop(scene: Scene): Diagnosis {
  const { when, timeline } = scene;
  const head = loopHeadOn(timeline.failure.line);
  const { rounds, tests, isOver } = loopAt(scene);
  const says = !rounds
    ? 'reaches the unwinding bound'
    : isOver
      ? `ends after ${counted(rounds, 'round')}, and so needs an unwinding bound of ${rounds + 1}`
      : `has not ended after ${counted(rounds, 'round')}, the unwinding bound`;
  const written = /^(?:while ?\(|for ?\([^;]*;)([^;]+)[;)]/.exec(head ?? '')?.[1];
  const terms = tests ?? [(written && scene.termOf(written, timeline.failure.frame, when.step)) || []].flat();
  return {
    brief: 'bound too low',
    claims: [head ?? 'the loop', 'the loop'].map((loop) => say`${code(loop)} ${says}`),
    facts: operandFacts(scene, terms, when),
    reads: { terms, when },
  };
}

/** CBMC checks the bound at the jump back. The tests are those by which the loop can be left. */
function loopAt(scene: Scene): { rounds?: number; tests?: Term[]; isOver?: boolean } {
  const { path, program, when } = scene;
  const jump = instructionOf(scene, when);
  if (jump?.kind !== 'branch' || !jump.successors[0]) return {};
  const frame = path.frameAt(when.tick);
  const all = program.routine(frame.callee.identifier)?.instructions ?? [];
  const body = new Set(all.slice(all.indexOf(jump.successors[0]), all.indexOf(jump) + 1));
  let rounds = 0;
  for (let tick = when.tick; tick >= 0 && (path.frameAt(tick) !== frame || body.has(path.instructionAt(tick))); tick--)
    if (path.stepAt(tick) <= frame.start) break;
    else if (path.frameAt(tick) === frame && path.instructionAt(tick) === jump) rounds++;
  const leaves = ({ kind, successors }: Instruction): boolean =>
    kind === 'branch' && successors.some((way) => !body.has(way));
  const tests = [...body].filter(leaves).flatMap(({ condition }) => condition ?? []);
  const head = firstTicked(jump.successors[0]);
  const holds = !jump.condition && leaves(head) && head.condition ? scene.terms.holds(head.condition, when) : undefined;
  const next = holds === undefined ? undefined : head.successors[holds ? 0 : 1];
  return { rounds, tests: tests.slice(0, 1), isOver: next && !body.has(next) };
}

export function diagnoseRecursion(scene: Scene, id: string): Diagnosis {
  const { when, execution } = scene;
  const [call] = instructionOf(scene, when)?.calls.filter(({ callee }) => id.startsWith(`${callee}.`)) ?? [];
  const identifier = call?.callee ?? id.replace(/\.recursion.*/, '');
  let depth = 0;
  for (let frame = execution.frameAt(when.step); frame.parent; frame = frame.parent)
    if (frame.callee.identifier === identifier) depth++;
  const name = code(functionName({ identifier }));
  const args = instructionOf(scene, when)?.kind === 'call' ? call?.args : undefined;
  return {
    brief: 'bound too low',
    claims: [
      say`${args ? code(scene.quote(primitive(`call ${identifier}`, ...args), when)) : name} recurses deeper than the unwinding bound`,
    ],
    facts: [
      ...operandFacts(scene, args ?? [], when),
      ...(depth > 0 ? [prose(say`${name} is ${counted(depth, 'call')} deep`)] : []),
    ],
  };
}

export const diagnoseMissingBody = (name: string): Diagnosis => ({
  brief: 'no body',
  claims: [say`${code(inUsersWords(name))} is called and has no body, so what it does is not known`],
  facts: [],
});

/** CBMC compares a function pointer with each function of a fitting type, and fails if it is none of them. */
export function diagnoseIndirectCall(scene: Scene, pointer = comparedPointer(scene)): Diagnosis {
  const handle = pointer && handleOf(scene, pointer, scene.when);
  const loss = handle && lossOf(scene, handle);
  const target = handle?.value.kind === 'function' ? [prose(say`it points to ${code(handle.value.name)}`)] : [];
  return {
    brief: loss?.brief ?? 'invalid call',
    claims: [say`the call through ${code(handle?.name ?? 'a pointer')} leads to no function of its type`],
    facts: loss?.facts ?? target,
  };
}

function comparedPointer(scene: Scene): Term | undefined {
  const { when, path } = scene;
  const { kind, condition, location } = instructionOf(scene, { ...when, tick: when.tick - 1 }) ?? {};
  const isTest = kind === 'branch' && location?.line === path.instructionAt(when.tick).location?.line;
  const test = isTest && condition ? unconverted(condition) : undefined;
  return test?.kind === 'binary' && test.operator === '==' ? test.left : undefined;
}
