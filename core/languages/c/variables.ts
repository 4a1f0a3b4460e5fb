import { groupBy } from '../../model/collections';
import type { Variable } from '../../trace/execution';
import type { Part } from '../../trace/language';
import { wholeOf } from '../../trace/memory/objects';
import { slicedAway } from '../../trace/memory/slicing';
import type { Moment } from '../../trace/navigator';
import type { CTrace } from './trace';
import { unknown } from '../../trace/values';

// The lists of variables that a user sees.

function shownName(trace: CTrace, variable: Variable): string | undefined {
  return trace.language.variableName(variable) ?? (trace.showInternals ? variable.baseName : undefined);
}

/** The parameters, and the locals that no other hides. */
export function localsAt(trace: CTrace, moment: Moment): Part[] {
  const absent = trace.scopes.slicedAwayAt(moment);
  const bindings = trace.scopes
    .inScope(moment)
    .filter(({ name, variable }) => shownName(trace, variable) && !absent.includes(name));
  const locals = [...groupBy(bindings, ({ name }) => name)].flatMap(([name, namesakes]) => {
    const possible = namesakes.slice(
      Math.max(
        0,
        namesakes.findLastIndex(({ certain }) => certain),
      ),
    );
    const isClear = possible.length === 1 && trace.scopes.lookUp(name, moment)?.kind === 'place';
    return possible.map(({ variable, object }) => ({
      name: isClear ? name : `${name} (${variable.isParameter ? 'parameter' : `line ${variable.location?.line}`})`,
      value: wholeOf(object),
      path: isClear ? name : variable.identifier,
      born: object.born,
    }));
  });
  return [
    ...locals.sort((a, b) => a.born - b.born),
    ...absent.map((name) => ({ name, path: name, value: unknown(slicedAway) })),
  ];
}

export function globalsAt(trace: CTrace, moment: Moment): Part[] {
  const named = trace.scopes.globalVariables.filter((variable) => shownName(trace, variable));
  return [...groupBy(named, (variable) => shownName(trace, variable) ?? '')]
    .sort(([a], [b]) => a.localeCompare(b))
    .flatMap(([name, namesakes]) =>
      namesakes.map((variable) => {
        const object = trace.objects.global(variable, moment.frame.thread);
        const meant = trace.scopes.lookUp(name, moment);
        return {
          name: namesakes.length > 1 ? `${name} (${variable.location?.file})` : name,
          value: wholeOf(object),
          path: meant?.kind === 'place' && meant.object === object ? name : `::${variable.identifier}`,
        };
      }),
    );
}
