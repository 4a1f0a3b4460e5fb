import { getOrCreate } from '../../../model/collections';
import type { RecordedLocation } from '../../../model/location';
import type { CFunction, COutline, CVariable } from '../../../source/c/outline';
import { innermost, type Statement } from '../../../source/outline';
import type { AssignmentSite, Callee, Site } from '../../../model/steps';
import { functionName } from '../../names';
import type { CSources } from '../../c-sources';

/** A step, while a trace is being put together. */
export interface Step {
  site: Site;
  target: string;
  value: string;
}

export type Write = Step & { site: Site & AssignmentSite };

/** A variable that a write may be to. */
export interface Named {
  identifier: string;
  name: string;
  declaration?: CVariable;
  isParameter?: boolean;
}

/** A call that is under way. */
export interface Call {
  callee: Callee;
  /** With the visit of a line in which each was last declared. */
  locals: Map<string, Named & { visit: number }>;
  line: number;
  lineBefore: number;
  visit: number;
}

export const start: Callee = { identifier: '__CPROVER__start', displayName: '__CPROVER__start' };

/** A local is spelled in full, as `f$$1$$x`, where a global has its name. */
export const plainName = ({ baseName }: AssignmentSite): string => baseName.replace(/.*\$\$/, '');

export const sourceName = (identifier: string): string => functionName({ identifier });

export const isTemporary = (name: string): boolean =>
  /^(return_value|tmp_|tmp$)|\$(?!\$)|#/.test(name.replaceAll('$$', ''));

const scalarType = /\b(int|char|long|short|bool|unsigned|u?int\d+_t|size_t)$/;

export interface Definition extends CFunction {
  outline: COutline;
  /** One in its file. */
  location: RecordedLocation;
  statements: Statement[];
}

/** What the sources say about the functions and lines of a trace. */
export class Code {
  readonly #places = new Map<string, RecordedLocation>();
  readonly #entered: Set<string>;
  readonly #definitions = new Map<string, Definition | undefined>();

  constructor(
    readonly sources: CSources,
    sites: readonly Site[],
  ) {
    for (const { location } of sites)
      if (location?.function && !this.#places.has(location.function)) this.#places.set(location.function, location);
    const callees = sites.flatMap((site) => (site.kind === 'call' ? sourceName(site.callee.identifier) : []));
    this.#entered = new Set([...callees, ...this.#places.keys()]);
  }

  /** Whether a statement has what looks like a call, but of nothing that the trace enters. */
  mayBeMacro({ calls }: Statement): boolean {
    return calls.some(({ callee }) => !/^(assert$|nondet_|__CPROVER_ass)/.test(callee) && !this.#entered.has(callee));
  }

  /** Whether a pointer to a local can exist, as far as the text of its function tells. */
  mayBeAddressed(owner: string, { name, type }: CVariable): boolean {
    const { outline, first = 1, last, statements = [] } = this.definitionOf(owner) ?? {};
    const isScalar = type.kind === 'pointer' || (type.kind === 'name' && scalarType.test(type.name));
    if (!outline || !isScalar || this.sources.isCpp) return true;
    const takesAddress = new RegExp(`&[\\s(]*${name.replace(/\W/g, '.')}\\b`);
    return (
      outline.lines.slice(first - 1, last).some((line) => takesAddress.test(line)) ||
      statements.some((statement) => statement.names.includes(name) && this.mayBeMacro(statement))
    );
  }

  /** Where a function begins or, without its source, where it first has a step. */
  placeOf(name: string): RecordedLocation | undefined {
    const definition = this.definitionOf(name);
    return definition ? { ...definition.location, line: definition.first } : this.#places.get(name);
  }

  definitionOf(name: string): Definition | undefined {
    return getOrCreate(this.#definitions, name, () => {
      const own = this.#places.get(name);
      // A function that has no step of its own may be in any file.
      for (const location of own ? [own] : this.#places.values()) {
        const { outline } = this.sources.fileOf(location);
        const namesakes = outline?.functions.filter((one) => one.name === name) ?? [];
        const found = (own && innermost(namesakes, own.line)) ?? namesakes[0];
        if (!outline || !found) continue;
        const lines = [...outline.statements].filter(([line]) => found.first <= line && line <= found.last);
        return { ...found, outline, location, statements: [...new Set(lines.flatMap(([, some]) => some))] };
      }
      return undefined;
    });
  }

  /** The declarations of a name that code on a line can see, the outermost first. */
  localsAt(location: RecordedLocation, name: string): CVariable[] {
    const last = this.sources.statementsAt(location)?.at(-1)?.last ?? location.line;
    const { variables = [] } = this.sources.fileOf(location).outline ?? {};
    return variables.filter((one) => one.name === name && one.line <= last && location.line <= (one.scopeEnd ?? 0));
  }

  /** Whether a declaration is part of the statements on a line. */
  isDeclaredAt({ line, isParameter }: CVariable, location: RecordedLocation): boolean {
    return !isParameter && (this.sources.statementsAt(location)?.[0]?.first ?? location.line) <= line;
  }

  isGlobal(name: string): boolean {
    const declares = ({ variables }: COutline): boolean => variables.some((one) => one.name === name && !one.scopeEnd);
    return this.sources.mentioning(name).some(declares);
  }

  /** How the assignments on a line can reach a variable of this name. */
  routesTo(location: RecordedLocation, name: string): { byName: boolean; byPointer: boolean } {
    const targets = this.sources.statementsAt(location)?.flatMap(({ assignments }) => assignments) ?? [];
    const routes = {
      byName: this.localsAt(location, name).some((one) => this.isDeclaredAt(one, location)),
      byPointer: false,
    };
    for (const { target } of targets) {
      const [, root = '', rest = ''] = /^\(*(\w*)([^]*)/.exec(target.replace(/\[[^[\]]*\]/g, '[]')) ?? [];
      const type = this.localsAt(location, root).at(-1)?.type;
      const isArray = type?.kind === 'array' && /^(\[\])?(\.\w+)*$/.test(rest);
      const isThrough = !root || /->|\*/.test(rest);
      routes.byName ||= root === name && !isThrough && !(type?.kind === 'pointer' && rest.startsWith('['));
      routes.byPointer ||= isThrough || (rest.includes('[') && !isArray) || this.sources.isCpp;
    }
    return routes;
  }
}
