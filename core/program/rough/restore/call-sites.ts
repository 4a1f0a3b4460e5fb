import { getOrCreate } from '../../../model/collections';
import type { RecordedLocation } from '../../../model/location';
import { type Code, functionKey, plainName, sourceName, type Step } from './code';

interface Open {
  name: string;
  last?: RecordedLocation;
}

/**
 * A call in a text trace has only a name. This finds its place, that of its function, and its arguments.
 * It also adds the returns of hidden functions.
 */
export function withCallSites(given: readonly Step[], code: Code): Step[] {
  const [steps, result]: [Step[], Step[]] = [[...given], []];
  const stacks = new Map<number, Open[]>();
  const learnt = new Map<string, string[]>();
  for (const [index, step] of steps.entries()) {
    const { site } = step;
    const stack = getOrCreate(stacks, site.thread, () => [{ name: '' }]);
    const leaveWhile = (isOver: (name: string) => boolean): Open => {
      for (let top = stack.at(-1); top?.name && code.mayBeHidden(top.name) && isOver(top.name); top = stack.at(-1)) {
        result.push({ site: { kind: 'return', thread: site.thread, hidden: true }, target: '', value: '' });
        stack.pop();
      }
      return stack.at(-1) ?? { name: '' };
    };
    const leaveTo = (owner: string | undefined): Open =>
      leaveWhile((top) => sourceName(top) !== owner && stack.some(({ name }) => sourceName(name) === owner));
    if (site.kind === 'return') {
      if (step.target) leaveTo(sourceName(step.target));
      if (stack.length > 1) stack.pop();
    } else if (site.kind !== 'call') {
      const open = leaveTo(site.kind === 'assignment' && site.isParameter ? undefined : site.location?.function);
      open.last = site.location ?? open.last;
    } else {
      const name = functionKey(site.callee);
      const next = step.value ? undefined : steps[index + 1]?.site.location?.function;
      const caller = step.value
        ? leaveWhile((top) => !mayCall(top, name, code))
        : next === sourceName(name)
          ? leaveTo(undefined)
          : leaveTo(next);
      const known = code.definitionOf(name)?.parameters ?? learnt.get(name);
      const parameters = name === caller.name ? (known ?? []) : undefined;
      const passed = step.value ? [] : markArguments(steps, index + 1, parameters, name, code.mayBeHidden(name));
      learnt.set(name, passed);
      const location =
        site.location ?? (passed.length > 0 ? steps[index + 1]?.site.location : callIn(caller, sourceName(name), code));
      const callee = { ...site.callee, location: site.callee.location ?? code.placeOf(name) };
      steps[index] = { ...step, site: { ...site, location, callee } };
      caller.last = location ?? caller.last;
      stack.push({ name });
    }
    result.push(site.kind === 'assignment' ? step : { ...(steps[index] as Step), target: '', value: '' });
  }
  return result;
}

function mayCall(caller: string, callee: string, code: Code): boolean {
  const statements = code.definitionOf(caller)?.statements;
  return (
    statements?.some(({ names }) => names.includes(sourceName(callee))) ??
    (!!code.placeOf(caller) && !code.isLibrary(caller))
  );
}

/**
 * Arguments have the caller's place. Gives their names.
 * @param parameters needed if the caller is the same function
 */
function markArguments(
  steps: Step[],
  start: number,
  parameters: string[] | undefined,
  callee: string,
  mayBeHidden: boolean,
): string[] {
  const [names, targets] = [new Set<string>(), new Set<string>()];
  const place = steps[start]?.site.location;
  for (let index = start, step = steps[index]; step?.site.kind === 'assignment'; step = steps[++index]) {
    const { site, target } = step;
    const name = plainName(site);
    const isAtCall = site.location?.line === place?.line && site.location?.function === place?.function;
    if (!isAtCall || targets.has(target) || !(parameters?.includes(name) ?? place?.function !== sourceName(callee)))
      break;
    if (mayBeHidden && index > start && site.followsGap) break;
    names.add(name);
    targets.add(target);
    steps[index] = { ...step, site: { ...site, isParameter: true } };
  }
  return [...names];
}

/** The next line of the caller that names the function. */
function callIn({ name, last }: Open, callee: string, code: Code): RecordedLocation | undefined {
  const { statements = [], location } = code.definitionOf(name) ?? {};
  const lines = statements.flatMap(({ first, names }) => (names.includes(callee) ? first : [])).sort((a, b) => a - b);
  const line = lines.find((one) => one >= (last?.line ?? 0)) ?? lines[0];
  return location && line ? { ...location, function: sourceName(name), line } : undefined;
}
