// Which definition each name means, as in the proof's build, and what of the sources the harness can reach.
import { basename } from 'node:path';
import { getOrCreate } from '../../../model/collections';
import type { NativeUnit, Recipe } from '../../../model/native-test';
import { specifies } from '../syntax/declarations';
import { type Entity, isDefinition, isFunction, type Unit } from '../syntax/unit';

/** A function or a variable that the harness can reach. */
export interface Linked {
  /** The name that the linker knows it by. */
  name: string;
  definition?: Entity;
  /** The first unit that needs it. */
  unit: Unit;
  /** Its declarations in all the units that mean it. */
  entities: Entity[];
  isFunction: boolean;
  /** The declaration that has its contract, if the proof uses that. */
  contract?: Entity;
}

const compilers = /^(__builtin_|__atomic_|__sync_|__CPROVER_(?!file_local_|uninterpreted_))/;
const keyword =
  /^(if|for|while|switch|return|sizeof|case|else|do|_\w+|asm|typeof|void|char|short|int|long|float|double|(un)?signed|const|volatile)$/;

/** What `goto-cc --export-file-local-symbols` calls a static function. */
const exportedName = ({ unit, name, nameAt }: Entity): string =>
  `__CPROVER_file_local_${basename(unit.tokens.at(nameAt).file.slice(1, -1)).replace(/\W/g, '_')}_${name}`;

export class Linker {
  readonly reached: Linked[] = [];
  readonly #known = new Map<Unit | undefined, Map<string, Linked>>();
  /** By unit, what its statics are called that other units can name. */
  readonly #exports = new Map<Unit, Map<string, string>>();

  constructor(
    readonly units: Map<Unit, NativeUnit>,
    private readonly recipe: Pick<Recipe, 'harness' | 'standIns' | 'enforced' | 'assumed' | 'addressed' | 'redirected'>,
  ) {
    const wanted = new Set([...recipe.standIns, ...recipe.enforced, ...recipe.assumed, ...recipe.addressed]);
    for (const [{ tokens }, { removed = [] }] of units) {
      for (const name of removed) wanted.add(name);
      for (const { text } of tokens.all) if (text.startsWith('__CPROVER_file_local_')) wanted.add(text);
    }
    // A copy is exposed for the sake of those who declare its statics as if they were none.
    const isAskedFor = (name: string): boolean =>
      [...units.keys()].some((unit) => {
        const [first] = unit.named(name);
        return first
          ? !specifies(unit.tokens, first.declaration, 'static')
          : unit.tokens.all.some(({ text }) => text === name);
      });
    for (const [unit, { isExposed }] of units) {
      const exports = [...unit.entities].flatMap(([name, entities]): [string, string][] => {
        if (!unit.isStatic(name)) return [];
        const exported = entities.map(exportedName).find((one) => wanted.has(one));
        return exported ? [[name, exported]] : isExposed && isAskedFor(name) ? [[name, name]] : [];
      });
      this.#exports.set(unit, new Map(exports));
    }
    for (const name of [recipe.harness, ...recipe.addressed, ...Object.values(recipe.redirected)]) this.find(name);
    for (const { definition, contract } of this.reached) {
      const uses = [definition?.declaration.body ?? definition?.initialiser ?? []].flat();
      for (const range of uses) this.#reach(definition as Entity, range);
      for (const clause of contract?.clauses ?? []) this.#reach(contract as Entity, clause);
    }
  }

  /** What a name means in any unit that defines it, or else declares it. */
  find(name: string): Linked | undefined {
    const units = [...this.units.keys()];
    const unit =
      units.find((one) => one.named(name).some(isDefinition)) ??
      units.find((one) => this.#entitiesIn(one, name).length > 0);
    return unit && this.resolve(unit, name);
  }

  linkNameOf(unit: Unit, name: string): string {
    return this.#exports.get(unit)?.get(name) ?? name;
  }

  isExported(unit: Unit, name: string): boolean {
    return !!this.#exports.get(unit)?.has(name);
  }

  /** What a name means in a unit, if the harness can reach that. */
  meaningOf(unit: Unit, name: string): Linked | undefined {
    return this.#known.get(this.#scopeOf(unit, name))?.get(this.linkNameOf(unit, name));
  }

  resolve(unit: Unit, given: string): Linked {
    const [scope, name] = [this.#scopeOf(unit, given), this.linkNameOf(unit, given)];
    return getOrCreate(
      getOrCreate(this.#known, scope, () => new Map<string, Linked>()),
      name,
      () => {
        const entities = scope
          ? scope.named(given)
          : [...this.units.keys()].flatMap((one) => this.#entitiesIn(one, name));
        const isKept = ({ unit: own }: Entity): boolean =>
          !this.recipe.standIns.includes(name) && !this.units.get(own)?.removed?.includes(name);
        const [definition] = entities
          .filter((one) => isDefinition(one) && isKept(one))
          .sort((a, b) => rankOf(a) - rankOf(b));
        const contracts = entities.filter(({ clauses }) => clauses.length > 0);
        const isUsed = this.recipe.enforced.includes(name) || this.recipe.assumed.includes(name);
        const contract = isUsed ? (contracts.find((one) => one.unit === definition?.unit) ?? contracts[0]) : undefined;
        const linked = { name, unit, definition, entities, contract, isFunction: entities.every(isFunction) };
        this.reached.push(linked);
        return linked;
      },
    );
  }

  #scopeOf(unit: Unit, name: string): Unit | undefined {
    return unit.isStatic(name) && !this.isExported(unit, name) ? unit : undefined;
  }

  #entitiesIn(unit: Unit, linkName: string): Entity[] {
    const exported = [...(this.#exports.get(unit) ?? [])].filter(([name, own]) => own === linkName && name !== own);
    const isHidden = this.#scopeOf(unit, linkName) || this.linkNameOf(unit, linkName) !== linkName;
    return [...(isHidden ? [] : [linkName]), ...exported.map(([name]) => name)].flatMap((name) => unit.named(name));
  }

  #reach(user: Entity, range: { first: number; last: number }): void {
    const { unit } = user;
    for (const name of unit.namesIn(range))
      if (unit.entities.has(name) && !compilers.test(name)) this.resolve(unit, name);
    for (const name of undeclaredCallees(user, range)) if (!compilers.test(name)) this.resolve(unit, name);
  }
}

/** Of several definitions, CBMC takes the first that is not weak. */
function rankOf(entity: Entity): number {
  const { unit, declaration, last, initialiser } = entity;
  const isWeak = unit.tokens.in({ first: declaration.first, last }).some(({ text }) => /^_*weak_*$/.test(text));
  return Number(isWeak) + Number(!isFunction(entity) && !initialiser);
}

/** The functions that some code calls without a declaration outside it. */
function undeclaredCallees({ unit, declaration }: Entity, range: { first: number; last: number }): string[] {
  const { tokens } = unit;
  const isCall = (index: number): boolean => tokens.text(index + 1) === '(';
  const uses = (name: string): number[] =>
    tokens.in(declaration).flatMap(({ text }, index) => (text === name ? declaration.first + index : []));
  const called = new Set(tokens.in(range).flatMap(({ text }, index) => (isCall(range.first + index) ? text : [])));
  return unit
    .namesIn(range)
    .filter((name) => called.has(name) && !unit.entities.has(name))
    .filter((name) => !keyword.test(name) || /^__(VERIFIER|CPROVER)_/.test(name))
    .filter((name) => uses(name).every((index) => isCall(index) && !unit.declarations.beginsAt(index)));
}
