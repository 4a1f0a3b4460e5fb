import { getOrCreate } from '../../../model/collections';
import type { RecordedLocation } from '../../../model/location';
import { type Code, plainName, sourceName, type Step } from './code';

interface Open {
  name: string;
  last?: RecordedLocation;
}

/** A call in a text trace has only a name. This finds its place, that of its function, and its arguments. */
export function withCallSites(given: readonly Step[], code: Code): Step[] {
  const steps = [...given];
  const stacks = new Map<number, Open[]>();
  const learnt = new Map<string, string[]>();
  for (const [index, step] of steps.entries()) {
    const { site } = step;
    const stack = getOrCreate(stacks, site.thread, () => [{ name: '' }]);
    const caller = stack.at(-1) ?? { name: '' };
    if (site.kind === 'return' && stack.length > 1) stack.pop();
    else if (site.kind !== 'call') caller.last = site.location ?? caller.last;
    else {
      const name = sourceName(site.callee.identifier);
      const known = code.definitionOf(name)?.parameters ?? learnt.get(name);
      const passed = markArguments(steps, index + 1, name === caller.name ? (known ?? []) : undefined, name);
      learnt.set(name, passed);
      const location =
        site.location ?? (passed.length > 0 ? steps[index + 1]?.site.location : callIn(caller, name, code));
      const callee = { ...site.callee, location: site.callee.location ?? code.placeOf(name) };
      steps[index] = { ...step, site: { ...site, location, callee } };
      caller.last = location ?? caller.last;
      stack.push({ name });
    }
  }
  return steps;
}

/**
 * Arguments have the caller's place. Gives their names.
 * @param parameters needed if the caller is the same function
 */
function markArguments(steps: Step[], start: number, parameters: string[] | undefined, callee: string): string[] {
  const [names, targets] = [new Set<string>(), new Set<string>()];
  const place = steps[start]?.site.location;
  for (let index = start, step = steps[index]; step?.site.kind === 'assignment'; step = steps[++index]) {
    const { site, target } = step;
    const name = plainName(site);
    const isAtCall = site.location?.line === place?.line && site.location?.function === place?.function;
    if (!isAtCall || targets.has(target) || !(parameters?.includes(name) ?? place?.function !== callee)) break;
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
  return location && line ? { ...location, function: name, line } : undefined;
}
