import { getOrCreate } from '../../../model/collections';
import { unplaced } from '../../../model/steps';
import { type Code, isTemporary, plainName, sourceName, start, type Step } from './code';

interface Open {
  name: string;
  /** Whether it has set its result, after which it only returns. */
  isDone?: boolean;
}

const root = start.identifier;
const resultOf = ({ site }: Step): string | undefined =>
  site.kind === 'assignment'
    ? /^goto_symex\$\$return_value\$\$(.+)|^(.+)#return_value$/.exec(site.baseName)?.slice(1).join('')
    : undefined;

/** Adds the calls and returns to a text trace that has none, from the functions that its steps are in. */
export function withCalls(given: readonly Step[], code: Code): Step[] {
  const steps: Step[] = [];
  const stacks = new Map<number, Open[]>();
  for (const step of given) {
    const { thread, location } = step.site;
    const stack = getOrCreate(stacks, thread, () => [{ name: root }]);
    const name = location?.function && code.functionAt(location);
    const leaveTo = (depth: number): void => {
      for (; stack.length > depth + 1; stack.pop())
        steps.push({ site: { kind: 'return', thread, hidden: false }, target: '', value: '' });
    };
    const enter = (callee: string, count: number): void => {
      const call = {
        kind: 'call',
        thread,
        hidden: false,
        callee: { identifier: callee, displayName: callee },
      } as const;
      const args = steps.splice(steps.length - count).map(asArgument);
      steps.push({ site: call, target: '', value: '' }, ...args);
      stack.push({ name: callee });
    };

    const isBookkeeping = step.site.kind === 'assignment' && step.site.baseName.startsWith('__CPROVER_dead');
    const result = resultOf(step);
    const goesOn = result ? steps.at(-1)?.target !== step.target && !!resultOf(steps.at(-1) ?? step) : isBookkeeping;
    if (stack.at(-1)?.isDone && !goesOn) leaveTo(stack.length - 2);
    if (name && name !== '__CPROVER_initialize' && !(stack.length === 1 && initialisesStatic(step, code))) {
      const count = name === stack.at(-1)?.name ? 0 : argumentsFor(name, steps, code);
      const known = stack.findLastIndex((open) => open.name === name);
      if (known >= 0 && count === 0) leaveTo(known);
      else {
        const caller = stack.findLastIndex((open) => calls(code, open.name, name));
        // A call from the user's code would have shown its arguments.
        const isNested = code.isLibrary(name) && code.isLibrary(stack.at(-1)?.name ?? root) && stack.length > 1;
        if (count === 0 && caller >= 0 && !isNested) leaveTo(caller);
        // The harness may have its first step only after a call.
        else if (count === 0 && calls(code, name, stack[1]?.name ?? '')) leaveTo(0);
        enter(name, count);
      }
      if (startsRecursion(step, steps.at(-1), code)) enter(name, 0);
    }
    steps.push(step);
    const top = stack.at(-1);
    if (top && result && sourceName(result) === sourceName(top.name)) top.isDone = true;
  }
  const doubtful = new Map<string, boolean>();
  return steps.map((step) => {
    const { site } = step;
    const name = site.location?.function && code.functionAt(site.location);
    if (site.kind !== 'assignment' || !site.location || !name) return step;
    const isLocal = code.localsAt(site.location, plainName(site)).length > 0;
    const isLost = isLocal && getOrCreate(doubtful, name, () => recursesUnseen(name, code));
    return isLost ? { ...step, value: unplaced } : step;
  });
}

const asArgument = (step: Step): Step =>
  step.site.kind === 'assignment' ? { ...step, site: { ...step.site, isParameter: true } } : step;

const calls = (code: Code, caller: string, callee: string): boolean =>
  !!code.definitionOf(caller)?.statements.some(({ names }) => names.includes(sourceName(callee)));

function initialisesStatic({ site }: Step, code: Code): boolean {
  if (site.kind !== 'assignment' || !site.location) return false;
  const { location } = site;
  return code.localsAt(location, plainName(site)).some((one) => one.isStatic && code.isDeclaredAt(one, location));
}

/** How many of the last steps pass arguments to a function. They have the caller's place, and look like its writes. */
function argumentsFor(callee: string, steps: readonly Step[], code: Code): number {
  const place = steps.at(-1)?.site.location;
  const parameters = code.definitionOf(callee)?.parameters;
  const isLibrary = code.isLibrary(callee);
  const statements = code.sources.statementsAt(place);
  const isCall = place?.function === root || statements?.some((statement) => statement.calls.length > 0);
  if (!parameters && !isLibrary) {
    // A parameter that hides a global is spelled with its function.
    const line = steps.slice(steps.findLastIndex(({ site }) => site.followsGap));
    return line.some(({ target }) => target.startsWith(`${callee}$$`) && target.split('$$').length === 2)
      ? line.length
      : 0;
  }
  if (!place || !isCall) return 0;
  let [count, position] = [0, parameters?.length ?? 0];
  for (; count < steps.length; count++) {
    const { site, target } = steps[steps.length - 1 - count] as Step;
    if (site.kind !== 'assignment' || site.location?.line !== place.line || site.location.function !== place.function)
      break;
    const name = plainName(site);
    const isPiece = count > 0 && parameters?.[position] === name && /[.[]/.test(target);
    if (parameters && !isPiece && parameters[--position] !== name) break;
    if (!parameters && (isTemporary(name) || /^(dynamic_|goto_symex|__CPROVER)/.test(site.baseName))) break;
    if (!parameters && code.routesTo(place, name).byName) break;
  }
  return parameters && !steps.slice(steps.length - count, steps.length - count + 1).some(isWriteOf(parameters[0]))
    ? 0
    : count;
}

const isWriteOf =
  (name: string | undefined) =>
  ({ site }: Step): boolean =>
    site.kind === 'assignment' && plainName(site) === name;

/** A function that calls itself stays the function of the steps. Only the write of its first parameter shows the call. */
function startsRecursion(step: Step, before: Step | undefined, code: Code): boolean {
  const { location } = step.site;
  const [first] = (location && code.definitionOf(code.functionAt(location))?.parameters) ?? [];
  if (!location || !first || !isWriteOf(first)(step)) return false;
  const isPiece =
    !!before && isWriteOf(first)(before) && before.site.location?.line === location.line && /[.[]/.test(step.target);
  const recurses = code.sources
    .statementsAt(location)
    ?.some((one) => one.calls.some(({ callee }) => callee === location.function));
  return !!recurses && !isPiece;
}

/** Nothing shows which call a step is in where a recursion has a function without parameters or a result. */
function recursesUnseen(name: string, code: Code): boolean {
  return [...calledFrom(name, code)].some((other) => calledFrom(other, code).has(name) && leavesNoMark(other, code));
}

function leavesNoMark(name: string, code: Code): boolean {
  const { parameters = [], statements = [] } = code.definitionOf(name) ?? {};
  const setsFirst = statements.some(
    ({ calls: own, assignments }) =>
      own.length > 0 && assignments.some(({ target }) => target.includes(parameters[0] ?? '')),
  );
  return parameters.length === 0 || setsFirst || statements.every(({ returns }) => returns.length === 0);
}

function calledFrom(name: string, code: Code): Set<string> {
  const reached = new Set<string>();
  const visit = (caller: string): void => {
    for (const { callee } of code.definitionOf(caller)?.statements.flatMap((statement) => statement.calls) ?? [])
      if (!reached.has(callee) && reached.add(callee)) visit(callee);
  };
  visit(name);
  return reached;
}
