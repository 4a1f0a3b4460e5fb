import { isLibrary } from '../../names';
import { getOrCreate } from '../../../model/collections';
import type { RecordedLocation } from '../../../model/location';
import { toBytes } from '../../../model/text';
import type { CVariable } from '../../../source/c/outline';
import { innermost, type Statement } from '../../../source/outline';
import { type Omissions, unnamedAddress, unplaced } from '../../../model/steps';
import {
  type Call,
  type Code,
  functionKey,
  isTemporary,
  isWhole,
  type Named,
  plainName,
  prefixOf,
  start,
  type Write,
} from './code';

/** The variable that takes a write's value, if that is known, and those that it leaves unknown. */
export interface Recipient {
  sure?: Named;
  possible?: Named[];
}

const isGlobal = ({ identifier }: Named): boolean => !identifier.includes('::');

function oneOf(candidates: Named[]): Recipient {
  const distinct = [...new Map(candidates.map((named) => [named.identifier, named])).values()];
  return distinct.length === 1 ? { sure: distinct[0] } : { possible: distinct };
}

/** CBMC numbers blocks in order, which takes the preprocessor. Their offsets nest the same way. */
function identifierOf(prefix: string, name: string, declaration: CVariable | undefined): string {
  return prefix + (declaration?.isParameter ? name : [1, ...(declaration?.blocks.slice(1) ?? []), name].join('::'));
}

/** Works out which variable a write is to, from its name, its line and the calls under way. */
export class Recipients {
  /** Globals and static locals, by name. */
  readonly #lasting = new Map<string, Named[]>();
  readonly #pointedTo = new Set<string>();
  /** The names that surely are those of globals, so that every local namesake is spelled in full. */
  readonly #taken = new Set<string>();
  readonly #renamed = new Map<string, string>();
  #hasUnnamedTargets = false;

  constructor(
    private readonly code: Code,
    private readonly omits: Omissions,
    private readonly openCalls: () => Call[],
    /** The names that a static local and a global share. */
    private readonly shared: ReadonlySet<string>,
  ) {}

  of(step: Write, call: Call, isArgument: boolean): Recipient {
    const parts = step.site.baseName.split('$$');
    // A local that hides a parameter is spelled in full too.
    const mayHideParameter = parts.length > 2 && this.code.globals(plainName(step.site)).length === 0;
    if (parts.length > 1 && !mayHideParameter) this.#taken.add(plainName(step.site));
    const plain = this.#obvious(step, call, isArgument);
    const verdict = plain ? { sure: plain } : this.#among(step, call);
    for (const [, name = ''] of step.value.matchAll(/([\w\x80-\xff]+)(?:\$link\d+)?!\d/g)) this.#pointedTo.add(name);
    this.#hasUnnamedTargets ||= step.value.includes(unnamedAddress) || /^\([^=]*\)\d{6}/.test(step.value);
    return verdict;
  }

  /** A pointer to a static local would lead to its global namesake: JSON spells them alike, and text may lack the local. */
  withClearTargets(value: string): string {
    const plain = value.replace(/\$link\d+(?=!\d+@)/g, '');
    const statics =
      this.omits.hiddenSteps && plain.includes('$$') ? plain.match(/\w+(\$\$\d+)+\$\$\w+\b(?![!$])/g) : undefined;
    if (statics?.some((spelling) => !this.#lastingAs(spelling))) return unplaced;
    if (!this.omits.pointerTargets || this.shared.size === 0) return plain;
    return plain.replace(/&([\w\x80-\xff]+)(?![\w\x80-\xff!$])/g, (all, name: string) =>
      this.shared.has(name) ? unnamedAddress : all,
    );
  }

  /** Whether code in any function can write a variable. */
  isExposed({ identifier, name }: Named): boolean {
    if (/^(goto_symex::|__CPROVER_(?!file_local))|#|\$tmp::|_size$/.test(identifier)) return false;
    if (isGlobal({ identifier, name }) || identifier.startsWith('symex_dynamic::')) return true;
    return this.#reachable(name).some((one) => one.identifier === identifier);
  }

  #obvious({ site }: Write, { callee }: Call, isArgument: boolean): Named | undefined {
    const { identifier, baseName, location, isParameter } = site;
    const [name, prefix] = [plainName(site), prefixOf(callee)];
    const declaration = location && this.code.localsAt(location, name).at(-1);
    if (identifier) {
      // The locals of a function that the linker has renamed still begin with its old name.
      const old = prefix.replace(/\$link\d+/, '');
      const renamed = getOrCreate(this.#renamed, identifier, () =>
        identifier.startsWith(old) ? prefix + identifier.slice(old.length) : identifier,
      );
      const own = renamed.startsWith(prefix) && !isArgument ? declaration : undefined;
      const named = { identifier: renamed, name: baseName.replace(/\$link\d+$/, ''), isParameter, declaration: own };
      const isStatic = own?.isStatic ?? (callee.identifier === '__CPROVER_initialize' && !isGlobal(named));
      return isStatic ? this.#keep(named, location?.function) : named;
    }
    if (/^dynamic_(object|\d)/.test(baseName)) return { identifier: `symex_dynamic::${baseName}`, name: baseName };
    if (/^(goto_symex\$\$|__CPROVER_)|#return_value$/.test(baseName))
      return { identifier: baseName.replaceAll('$$', '::'), name: baseName };
    if (isArgument) {
      const own = this.code.definitionOf(functionKey(callee));
      const parameter = own?.outline.variables.find(
        (one) => one.isParameter && one.name === name && one.line >= own.first,
      );
      return { identifier: prefix + name, name, isParameter: true, declaration: parameter };
    }
    const initialises = this.omits.hiddenSteps ? callee === start : callee.identifier === '__CPROVER_initialize';
    if (initialises && location?.function !== start.identifier) {
      const outline = location && this.code.sources.fileOf(location).outline;
      const recorded = location?.function?.startsWith('__CPROVER_') ? undefined : location?.function;
      // Text places the initialisation of a static local in no function.
      const owner =
        recorded ??
        /^(.*?)\$\$/.exec(baseName)?.[1] ??
        (outline && declaration && innermost(outline.functions, location.line)?.name);
      if (owner)
        return this.#keep({ identifier: identifierOf(`${owner}::`, name, declaration), name, declaration }, owner);
      if (outline ?? !this.omits.hiddenSteps) this.#taken.add(baseName);
      return this.#keep({ identifier: baseName, name });
    }
    return callee === start || (isTemporary(name) && !declaration)
      ? { identifier: `${prefix}$tmp::${name}`, name }
      : undefined;
  }

  #among(step: Write, call: Call): Recipient {
    const { baseName, location } = step.site;
    const name = plainName(step.site);
    const known = this.#lastingAs(baseName);
    if (known && !isGlobal(known)) return { sure: known };
    const global = baseName.includes('$$')
      ? undefined
      : (known ??
        (this.#taken.has(baseName) || this.code.globals(name).length > 0
          ? this.#keep({ identifier: baseName, name })
          : undefined));
    if (global && this.#taken.has(baseName)) return { sure: global };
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
      const prefix = declaration.isStatic ? `${location.function}::` : prefixOf(call.callee);
      const named = { identifier: identifierOf(prefix, name, declaration), name, declaration };
      return declaration.isStatic ? this.#keep(named, location?.function) : named;
    };
    const visible = code.localsAt(location, name);
    const here = visible.filter((one) => code.isDeclaredAt(one, location));
    if (this.#isDeclaration(step, call)) {
      const next = here
        .map(own)
        .find(({ identifier }) => here.length === 1 || call.locals.get(identifier)?.visit !== call.visit);
      return next ? [next] : [];
    }
    const ofMacro = this.#undeclared(step, call);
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
    const isOfMacro = statements.some((statement) => code.macroDeclares(statement, name));
    const mayBeMacro = isOfMacro || statements.some((statement) => code.mayBeMacro(statement));
    if (mayBeMacro && byName.length === 0) return [];
    const isCast = routes.byPointer && statements.some(({ names }) => names.includes(name));
    const addressed = isCast
      ? inner.filter(({ declaration }) => declaration && code.mayBeAddressed(functionKey(call.callee), declaration))
      : [];
    return [
      ...(routes.byName || mayBeMacro ? byName : addressed),
      ...(routes.byPointer || mayBeMacro ? [...this.#reachable(name), ...(global ? [global] : [])] : []),
      // Text does not show it if the name is of a macro's own variable, or of the parameter of a function with no steps.
      ...(isOfMacro || (mayBeMacro && !routes.byName && this.omits.hiddenSteps && !global) ? [ofMacro] : []),
    ];
  }

  #withoutSource(step: Write, name: string, call: Call, global: Named | undefined): Recipient {
    const fresh = this.#undeclared(step, call);
    const own = [...call.locals.values()].filter((local) => local.name === name);
    const isOwn = ({ identifier }: Named): boolean => identifier.startsWith(prefixOf(call.callee));
    if (this.#isDeclaration(step, call)) return { sure: fresh };
    // What text initialises may be a static local, and a whole write the declaration of a namesake.
    if (global && own.length === 0 && !(isWhole(step) && step.value.startsWith('{') && this.omits.hiddenSteps))
      return { sure: global };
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
    const possible = [...exposed, ...(this.#lasting.get(name) ?? [])];
    return { sure: fresh, possible: possible.filter(({ identifier }) => identifier !== fresh.identifier) };
  }

  /** The live variables of a name that a pointer may lead to. */
  #reachable(name: string): Named[] {
    const calls = this.#hasUnnamedTargets || this.#pointedTo.has(toBytes(name)) ? this.openCalls() : [];
    const locals = calls.flatMap(({ callee, line, locals: all }) =>
      [...all.values()].filter(
        ({ name: own, declaration }) =>
          own === name &&
          (!declaration ||
            (line <= (declaration.scopeEnd ?? 0) && this.code.mayBeAddressed(functionKey(callee), declaration))),
      ),
    );
    return [...locals, ...(this.#lasting.get(name) ?? []).filter((one) => !isGlobal(one))];
  }

  #lastingAs(spelling: string): Named | undefined {
    const namesakes = this.#lasting.get(spelling.replace(/.*\$\$|\$link\d+$/g, ''));
    return namesakes?.find(({ identifier }) => identifier === spelling.replaceAll('$$', '::'));
  }

  #isDeclaration(step: Write, { callee }: Call): boolean {
    return step.site.hidden && isWhole(step) && !this.code.mayBeHidden(functionKey(callee));
  }

  /** A local whose declaration is not in the source, as that is missing or a macro has it. */
  #undeclared({ site }: Write, { callee, locals }: Call): Named {
    const [name, { location }] = [plainName(site), site];
    const at = (depth: number): Named => ({
      identifier: `${prefixOf(callee)}${'1::'.repeat(depth)}at${location?.line}::${name}`,
      name,
    });
    const outline = location && this.code.sources.fileOf(location).outline;
    const [owner = '', ...path] = site.baseName.split('$$');
    // Such as the argument of a function that has no step.
    if (path.length > 0 && !prefixOf(callee).startsWith(owner))
      return { identifier: `${prefixOf(callee)}$tmp::${site.baseName}`, name: site.baseName };
    if (!outline) return at(2);
    if (path.length > 0) return at(path.length - 1);
    const around = outline.blocks.filter(({ first, last }) => first < location.line && location.line <= last).length;
    const own = at(Math.max(1, around) + 1);
    const headsLoop = !outline.lines[location.line - 1]?.includes(';');
    const mayHide = [...locals.values()].some(
      (other) =>
        other.name === name &&
        other.identifier !== own.identifier &&
        (other.declaration?.blocks.length ?? 0) < around &&
        !(other.isParameter && around === 1),
    );
    // Its scope is the macro or the block around that, so there the name may mean either variable.
    return mayHide && !headsLoop && !locals.has(own.identifier) ? { ...at(around), isDoubtful: true } : own;
  }

  /** @param owner the function of a static local. Those of functions that share a name cannot be told apart. */
  #keep(given: Named, owner?: string): Named {
    const named = owner && this.code.hasNamesakes(owner) ? { ...given, isDoubtful: true } : given;
    const namesakes = getOrCreate(this.#lasting, named.name, () => []);
    if (!namesakes.some(({ identifier }) => identifier === named.identifier)) namesakes.push(named);
    return named;
  }
}
