import { getOrCreate } from '../../../model/collections';
import type { RecordedLocation } from '../../../model/location';
import { toBytes } from '../../../model/text';
import type { CVariable } from '../../../source/c/outline';
import type { Statement } from '../../../source/outline';
import { localPrefix } from '../../names';
import { type Omissions, unnamedAddress } from '../../../model/steps';
import { isLibrary } from '../../names';
import { type Call, type Code, isTemporary, type Named, plainName, sourceName, start, type Write } from './code';

/** The variable that takes a write's value, if that is known, and those that it leaves unknown. */
export interface Recipient {
  sure?: Named;
  possible?: Named[];
}

const isWhole = ({ target }: Write): boolean => !/[.[(]/.test(target);

function oneOf(candidates: Named[]): Recipient {
  const distinct = [...new Map(candidates.map((named) => [named.identifier, named])).values()];
  return distinct.length === 1 ? { sure: distinct[0] } : { possible: distinct };
}

/** CBMC numbers blocks in order, which takes the preprocessor. Their offsets nest the same way. */
function identifierOf(prefix: string, name: string, declaration: CVariable | undefined): string {
  return prefix + (declaration?.isParameter ? name : [1, ...(declaration?.blocks.slice(1) ?? []), name].join('::'));
}

/** A local whose declaration is not in the source, as that is missing or a macro has it. Its block is not known. */
const undeclared = ({ callee }: Call, name: string, line: number | undefined): Named => ({
  identifier: `${localPrefix(callee)}1::1::at${line}::${name}`,
  name,
});

/** Works out which variable a write is to, from its name, its line and the calls under way. */
export class Recipients {
  /** Globals and static locals, by name. */
  readonly #lasting = new Map<string, Named[]>();
  readonly #pointedTo = new Set<string>();
  #hasUnnamedTargets = false;

  constructor(
    private readonly code: Code,
    private readonly omits: Omissions,
    private readonly openCalls: () => Call[],
  ) {}

  of(step: Write, call: Call, isArgument: boolean): Recipient {
    const plain = this.#obvious(step, call, isArgument);
    const verdict = plain ? { sure: plain } : this.#among(step, call);
    for (const [, name = ''] of step.value.matchAll(/([\w\x80-\xff]+)!\d/g)) this.#pointedTo.add(name);
    this.#hasUnnamedTargets ||= step.value.includes(unnamedAddress) || /^\([^=]*\)\d{6}/.test(step.value);
    return verdict;
  }

  #obvious({ site }: Write, { callee }: Call, isArgument: boolean): Named | undefined {
    const { identifier, baseName, location, isParameter } = site;
    const [name, prefix] = [plainName(site), localPrefix(callee)];
    const declaration = location && this.code.localsAt(location, name).at(-1);
    if (identifier)
      return {
        identifier,
        name: baseName,
        isParameter,
        declaration: identifier.startsWith(prefix) && !isArgument ? declaration : undefined,
      };
    if (/^dynamic_(object|\d)/.test(baseName)) return { identifier: `symex_dynamic::${baseName}`, name: baseName };
    if (/^(goto_symex\$\$|__CPROVER_)|#return_value$/.test(baseName))
      return { identifier: baseName.replaceAll('$$', '::'), name: baseName };
    if (isArgument) {
      const own = this.code.definitionOf(sourceName(callee.identifier));
      const parameter = own?.outline.variables.find(
        (one) => one.isParameter && one.name === name && one.line >= own.first,
      );
      return { identifier: prefix + name, name, isParameter: true, declaration: parameter };
    }
    const initialises = this.omits.hiddenSteps ? callee === start : callee.identifier === '__CPROVER_initialize';
    if (initialises && location?.function !== start.identifier) {
      const owner = location?.function?.startsWith('__CPROVER_') ? undefined : location?.function;
      return this.#keep(
        owner
          ? { identifier: identifierOf(`${owner}::`, name, declaration), name, declaration }
          : { identifier: name, name },
      );
    }
    return callee === start || (isTemporary(name) && !declaration)
      ? { identifier: `${prefix}$tmp::${name}`, name }
      : undefined;
  }

  #among(step: Write, call: Call): Recipient {
    const { baseName, location } = step.site;
    const name = plainName(step.site);
    const known = this.#lasting.get(name)?.find(({ identifier }) => identifier === name);
    const global =
      baseName !== name
        ? undefined
        : (known ?? (this.code.isGlobal(name) ? this.#keep({ identifier: name, name }) : undefined));
    const statements = this.code.sources.statementsAt(location);
    const found = location && statements ? this.#bySource(step, location, statements, call, global) : [];
    return found.length > 0 ? oneOf(found) : this.#withoutSource(step, name, call, global);
  }

  #bySource(
    step: Write,
    location: RecordedLocation,
    statements: Statement[],
    call: Call,
    global: Named | undefined,
  ): Named[] {
    const { code } = this;
    const name = plainName(step.site);
    const own = (declaration: CVariable): Named => {
      const prefix = declaration.isStatic ? `${location.function}::` : localPrefix(call.callee);
      const named = { identifier: identifierOf(prefix, name, declaration), name, declaration };
      return declaration.isStatic ? this.#keep(named) : named;
    };
    const visible = code.localsAt(location, name);
    const here = visible.filter((one) => code.isDeclaredAt(one, location));
    if (step.site.hidden && isWhole(step)) {
      const next = here
        .map(own)
        .find(({ identifier }) => here.length === 1 || call.locals.get(identifier)?.visit !== call.visit);
      return next ? [next] : [];
    }
    const ofMacro = undeclared(call, name, location.line);
    if (!this.omits.hiddenSteps && call.locals.has(ofMacro.identifier)) return [ofMacro];

    // Lines are all that a trace has of places, so a scope that begins or ends on this one may or may not hold the step.
    const isAlone =
      here.length === 1 && statements.filter(({ kind }) => kind !== 'loop').length <= (here[0]?.inLoopHead ? 0 : 1);
    const covers = (one: CVariable): boolean =>
      here.includes(one)
        ? isAlone
        : one.scopeEnd !== location.line || statements.length === 1 || one.blocks.length <= 1;
    const inner = visible.slice(Math.max(0, visible.findLastIndex(covers))).map(own);
    const ofMacros = [...call.locals.values()].filter(
      (local) => local.name === name && !local.declaration && !local.isParameter,
    );
    const byName = [...inner, ...(isAlone ? [] : ofMacros), ...(global && !visible.some(covers) ? [global] : [])];

    const routes = code.routesTo(location, name);
    const mayBeMacro = statements.some((statement) => code.mayBeMacro(statement));
    if (mayBeMacro && byName.length === 0) return [];
    const isCast = routes.byPointer && statements.some(({ names }) => names.includes(name));
    const addressed = isCast
      ? inner.filter(({ declaration }) => declaration && code.mayBeAddressed(location.function ?? '', declaration))
      : [];
    return [
      ...(routes.byName || mayBeMacro ? byName : addressed),
      ...(routes.byPointer || mayBeMacro ? [...this.#reachable(name), ...(global ? [global] : [])] : []),
      // Text does not show it if the name is of a macro's own variable, or of the parameter of a function with no steps.
      ...(mayBeMacro && !routes.byName && this.omits.hiddenSteps && !global ? [ofMacro] : []),
    ];
  }

  #withoutSource(step: Write, name: string, call: Call, global: Named | undefined): Recipient {
    const fresh = undeclared(call, name, step.site.location?.line);
    const own = [...call.locals.values()].filter((local) => local.name === name);
    const isOwn = ({ identifier }: Named): boolean => identifier.startsWith(localPrefix(call.callee));
    if (step.site.hidden && isWhole(step)) return { sure: fresh };
    if (global && own.length === 0) return { sure: global };
    const reachable = this.#reachable(name);
    const others = reachable.filter((other) => !isOwn(other));
    const inLibrary = isLibrary(call.callee);
    if (inLibrary && own.length === 0 && !isWhole(step) && others.length > 0) return oneOf(others);
    if (!this.omits.hiddenSteps || inLibrary) {
      const justDeclared = own.filter(({ visit }) => visit === call.visit);
      if (justDeclared.length === 1 && others.length === 0) return oneOf(justDeclared);
      const mine = [...own, ...reachable.filter(isOwn)];
      return oneOf([...mine, ...others, ...(mine.length === 0 ? [fresh] : [])]);
    }
    // Text shows no declarations and no scalar globals, so a write may be to a new variable or to any namesake.
    const namesakes = this.openCalls().flatMap(({ locals }) =>
      [...locals.values()].filter((local) => local.name === name),
    );
    const exposed = namesakes.filter(
      (local) => isOwn(local) || others.includes(local) || !(local.isParameter ?? local.declaration),
    );
    return { sure: fresh, possible: exposed.filter(({ identifier }) => identifier !== fresh.identifier) };
  }

  /** The live variables of a name that a pointer may lead to. */
  #reachable(name: string): Named[] {
    const calls = this.#hasUnnamedTargets || this.#pointedTo.has(toBytes(name)) ? this.openCalls() : [];
    const locals = calls.flatMap(({ callee, line, locals: all }) =>
      [...all.values()].filter(
        ({ name: own, declaration }) =>
          own === name &&
          (!declaration ||
            (line <= (declaration.scopeEnd ?? 0) &&
              this.code.mayBeAddressed(sourceName(callee.identifier), declaration))),
      ),
    );
    return [...locals, ...(this.#lasting.get(name) ?? []).filter(({ identifier }) => identifier !== name)];
  }

  #keep(named: Named): Named {
    const namesakes = getOrCreate(this.#lasting, named.name, () => []);
    if (!namesakes.some(({ identifier }) => identifier === named.identifier)) namesakes.push(named);
    return named;
  }
}
