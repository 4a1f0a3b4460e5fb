import { getOrCreate, groupBy, only } from '../../../model/collections';
import type { RecordedLocation } from '../../../model/location';
import { type Omissions, unplaced } from '../../../model/steps';
import { toBytes } from '../../../model/text';
import type { TypeSyntax } from '../../../model/type-syntax';
import { type Code, globalIn, isWhole, isWrite, plainName, type Step, type Write } from './code';

/**
 * Text and cbmc-viewer show a global only where it is written, which tells neither its type nor whose it is.
 * This declares each where its source does, and in any format the static namesakes that the trace lacks.
 */
export function withGlobals(steps: readonly Step[], code: Code, omits: Omissions): Step[] {
  const { sources } = code;
  const files = new Map<string, RecordedLocation>();
  for (const { site } of steps) if (site.kind !== 'call' && site.location) files.set(site.location.file, site.location);
  const writes = steps.filter(isWrite).filter(({ site }) => !/::|#|'|^__CPROVER_/.test(site.identifier));
  const declarations: Step[] = [];
  const shapeless = new Set<Step>();

  for (const [name, all] of groupBy(writes, ({ site }) => plainName(site))) {
    const homes = [...files.values()].flatMap((location) => {
      const own = globalIn(sources.fileOf(location).outline, name);
      return own ? { ...own, location: { ...location, function: undefined, line: own.line } } : [];
    });
    const declare = (identifier: string, location?: RecordedLocation, type?: string): void => {
      const site = { kind: 'assignment', thread: 0, hidden: true, isParameter: false, baseName: name } as const;
      declarations.push({
        site: { ...site, identifier, location, type },
        target: type ? toBytes(name) : unplaced,
        value: unplaced,
      });
    };
    const variables = groupBy(all, ({ site }) => site.identifier);
    const isAlone = variables.size === 1 && variables.has(name);
    const unclaimed = new Set(homes.filter(({ isStatic }) => isStatic));
    const verdicts = new Map<string, boolean>();
    const isByName = ({ site: { location } }: Write): boolean =>
      !!location && getOrCreate(verdicts, `${location.file}:${location.line}`, () => isNamedAt(location, name, code));
    for (const [identifier, own] of variables) {
      const named = own.find(isByName)?.site.location;
      const home = named
        ? homes.find(({ location }) => location.file === named.file)
        : isAlone
          ? (homes.find(({ isStatic }) => !isStatic) ?? only(homes))
          : undefined;
      const inHeader =
        home || !isAlone ? undefined : only([...new Set(code.globals(name).map(({ type }) => spell(type)))]);
      if (home) unclaimed.delete(home);
      if (!omits.hiddenSteps) continue;
      declare(identifier, home?.location ?? (inHeader ? undefined : named), inHeader);
      // A struct would seem to have only the members that are written.
      const isKnown = home ?? inHeader ?? own.find((write) => isWhole(write) && write.target !== unplaced);
      if (!isKnown) for (const write of own) if (write.target.includes('.')) shapeless.add(write);
    }
    if (!variables.has(name)) declare(name);
    [...unclaimed].forEach(({ location }, index) => declare(`${name}$link0${index}`, location));
  }
  return [
    ...declarations,
    ...steps.map((step) => (shapeless.has(step) ? { ...step, target: unplaced, value: unplaced } : step)),
  ];
}

/** Whether a write on a line can only be to what the name means in that file. */
function isNamedAt(location: RecordedLocation, name: string, code: Code): boolean {
  const { byName, byPointer } = code.routesTo(location, name);
  return !location.function || location.function === '__CPROVER_initialize' || (byName && !byPointer);
}

function spell(type: TypeSyntax): string | undefined {
  if (type.kind !== 'array') return 'name' in type && type.name ? type.name : undefined;
  return type.length && spell(type.element)?.replace(/(?=\[)|$/, `[${type.length}]`);
}
