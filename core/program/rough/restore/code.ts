import { functionName, localPrefix } from '../../names';
import { getOrCreate } from '../../../model/collections';
import { isBuiltIn, type RecordedLocation } from '../../../model/location';
import type { CFunction, COutline, CVariable } from '../../../source/c/outline';
import { innermost, type Statement } from '../../../source/outline';
import { expandMacros } from '../../../source/c/macros/expand';
import { ExpressionError } from '../../../model/expression';
import type { AssignmentSite, Callee, Site, Steps } from '../../../model/steps';
import type { CSources } from '../../c-sources';

/** A step, while a trace is being put together. */
export interface Step {
  site: Site;
  target: string;
  value: string;
  /** Whether a hidden function has run just before it, or may have. */
  followsHidden?: 'surely' | 'maybe';
}

export type Write = Step & { site: Site & AssignmentSite };

/** A variable that a write may be to. */
export interface Named {
  identifier: string;
  name: string;
  declaration?: CVariable;
  isParameter?: boolean;
  /** Whether it may be mistaken for a namesake, and so is given no value. */
  isDoubtful?: boolean;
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

/** A local is spelled in full, as `f$$1$$x`, where a global has its name. The linker renames a namesake to `x$link1`. */
export const plainName = ({ baseName }: AssignmentSite): string => baseName.replace(/.*\$\$|\$link\d+$/g, '');

export const isWrite = (step: Step): step is Write => step.site.kind === 'assignment';
export const isWhole = ({ target }: Pick<Step, 'target'>): boolean => !/[.[(]/.test(target);

export const sourceName = (identifier: string): string => functionName({ identifier });

/** What tells a function from its namesakes in other files. */
export const functionKey = ({ identifier }: Callee): string =>
  sourceName(identifier) + (/\$link\d+$/.exec(identifier)?.[0] ?? '');

/** How the identifiers of a function's locals begin. Those of one that the linker has renamed are apart from its namesake's. */
export const prefixOf = (callee: Callee): string =>
  /\$link\d+$/.test(callee.identifier) ? `${callee.identifier}::` : localPrefix(callee);

export const isTemporary = (name: string): boolean =>
  /^(return_value|tmp_|tmp$)|\$(?!\$)|#/.test(name.replaceAll('$$', ''));

export const globalIn = (outline: COutline | undefined, name: string): CVariable | undefined =>
  outline?.variables.findLast((one) => one.name === name && !one.scopeEnd);

const scalarType = /\b(int|char|long|short|bool|unsigned|u?int\d+_t|size_t)$/;

export interface Definition extends CFunction {
  outline: COutline;
  /** One in its file. */
  location: RecordedLocation;
  statements: Statement[];
  isHidden: boolean;
}

/** What the sources say about the functions and lines of a trace. */
export class Code {
  readonly #places = new Map<string, RecordedLocation>();
  readonly #entered: Set<string>;
  readonly #definitions = new Map<string, Definition | undefined>();

  readonly #files = new Map<string, string[]>();
  /** The functions that have a step which a hidden function would not. */
  readonly #shown = new Set<string>();
  readonly #macros = new Map<string, string | undefined>();
  readonly #expansions = new Map<Statement, string>();

  constructor(
    readonly sources: CSources,
    steps: Steps,
  ) {
    const keys = steps.sites.map((site) => site.kind === 'call' && functionKey(site.callee));
    const open: string[] = [];
    const seen = new Set<string>();
    for (let step = 0; step < steps.length; step++) {
      const [site, target, called] = [steps.site(step), steps.target(step), keys[steps.siteIds.at(step)]];
      const { location } = site;
      const visit = `${steps.siteIds.at(step)} ${open.at(-1)}`;
      if (location?.function && !seen.has(visit) && seen.add(visit)) {
        const key = open.findLast((one) => sourceName(one) === location.function) ?? this.functionAt(location);
        if (!this.#places.has(key)) this.#places.set(key, location);
        // The pieces of an aggregate, new blocks and arguments are shown even in a hidden function.
        const isOwn = site.kind === 'assignment' && isWhole({ target }) && !target.startsWith('dynamic_');
        if (isOwn && !site.hidden && key === (open.at(-1) ?? key)) this.#shown.add(key);
      }
      if (called) open.push(called);
      if (site.kind !== 'return') continue;
      const [left] = open.splice(target ? open.lastIndexOf(target) : -1);
      if (left && !site.hidden) this.#shown.add(left);
    }
    this.#entered = new Set([...keys.filter((key) => key !== false), ...this.#places.keys()].map(sourceName));
  }

  /** The key of a step's function, for a trace without calls. */
  functionAt({ file, function: name = '' }: RecordedLocation): string {
    const files = getOrCreate(this.#files, name, () => []);
    const index = files.includes(file) ? files.indexOf(file) : files.push(file) - 1;
    return index > 0 ? `${name}$link${index}` : name;
  }

  isLibrary(key: string): boolean {
    return isBuiltIn(this.#places.get(key)?.file ?? '');
  }

  hasNamesakes(name: string): boolean {
    return [...this.#places.keys()].some((key) => key.startsWith(`${name}$link`));
  }

  /** Whether a function may have the label `__CPROVER_HIDE`, which hides all its writes. */
  mayBeHidden(key: string): boolean {
    return this.definitionOf(key)?.isHidden ?? !this.#shown.has(key);
  }

  /** A statement's code, with the macros that the sources define expanded. */
  expanded(statement: Statement): string {
    const lookUp = (name: string): string | undefined =>
      getOrCreate(this.#macros, name, () => {
        if (!/^\w+$/.test(name)) return undefined;
        const head = new RegExp(String.raw`^\s*#\s*define\s+${name}\b`);
        for (const { lines } of this.sources.mentioning(`define ${name}`)) {
          const first = lines.findIndex((line) => head.test(line));
          const last = lines.findIndex((line, index) => index >= first && !line.endsWith('\\'));
          if (first >= 0)
            return lines
              .slice(first, last + 1)
              .join('\n')
              .replace(head, '')
              .replace(/\\\n|\/\*[^]*?\*\/|\/\/.*/g, ' ');
        }
        return undefined;
      });
    return getOrCreate(this.#expansions, statement, () => {
      try {
        return expandMacros(statement.code, lookUp);
      } catch (error) {
        if (error instanceof ExpressionError) return statement.code;
        throw error;
      }
    });
  }

  /** Whether a macro in a statement has what looks like a declaration of the name. */
  macroDeclares(statement: Statement, name: string): boolean {
    const declares = new RegExp(
      String.raw`(^|[;{}]|for\s*\()\s*(?!(return|else|do)\b)(\w+|\w*typeof\w*\s*\([^;]*\))[\s*][\w\s*]*([^;]*,[\s*]*)?\b${name.replace(/\W/g, '.')}\s*[=;,[]`,
    );
    return !declares.test(statement.code) && declares.test(this.expanded(statement));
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

  definitionOf(key: string): Definition | undefined {
    return getOrCreate(this.#definitions, key, () => {
      const [own, name] = [this.#places.get(key), sourceName(key)];
      // A function that has no step of its own may be in any file.
      for (const location of own ? [own] : this.#places.values()) {
        const { outline } = this.sources.fileOf(location);
        const namesakes = outline?.functions.filter((one) => one.name === name) ?? [];
        const found = (own && innermost(namesakes, own.line)) ?? namesakes[0];
        if (!outline || !found) continue;
        const lines = [...outline.statements].filter(([line]) => found.first <= line && line <= found.last);
        const isHidden = outline.lines.slice(found.first - 1, found.last).some((line) => /HIDE\s*:/.test(line));
        return { ...found, outline, location, isHidden, statements: [...new Set(lines.flatMap(([, some]) => some))] };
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

  /** The declarations of a global, in the files of the trace and their headers. */
  globals(name: string): CVariable[] {
    return this.sources.mentioning(name).flatMap((outline) => globalIn(outline, name) ?? []);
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
