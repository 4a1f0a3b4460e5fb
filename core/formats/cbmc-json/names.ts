import { getOrCreate } from '../../model/collections';
import { type AssignmentSite, type Site, Steps, unnamedAddress, unplaced } from '../../model/steps';

type Assignment = Site & AssignmentSite;

interface Local {
  identifier: string;
  line?: number;
  /** The type of the whole, unless it is a parameter that came in pieces. */
  type?: string;
  isSet: boolean;
  isParameter: boolean;
}

interface Call {
  identifier: string;
  locals: Map<string, Local[]>;
  nextSlot: number;
  phase: 'arguments' | 'declarations' | 'body';
}

const temporary = /^var_(\d+)$/;
const notLocal = /^(__CPROVER_|dynamic_object|goto_symex\$\$|_R|_ZN|vtable_impl_for_)|\$\$/;

/**
 * Without `--trace-json-extended`, a write has only the base name of its variable. This finds the
 * variable from the way that Kani lays out a function: its arguments, all its declarations, its body.
 * A write that may be to several variables leaves them all unknown.
 */
export function identifyVariables(given: Steps): Steps {
  return new Identifier(given).steps;
}

class Identifier {
  readonly steps = new Steps();
  readonly #calls: Call[] = [];
  readonly #siteIds = new Map<string, number>();
  readonly #pointedTo = new Set<string>();
  readonly #unplaced: number;
  #hasUnnamedTargets = false;

  constructor(private readonly given: Steps) {
    const { steps } = this;
    for (const text of given.texts.slice(1)) steps.texts.push(text);
    for (const site of given.sites) steps.sites.push(site);
    const hasContracts = given.sites.some(
      (site) => site.kind === 'call' && site.callee.identifier.startsWith('__CPROVER_contracts'),
    );
    this.#unplaced = steps.texts.push(unplaced) - 1;
    for (let step = 0; step < given.length; step++) {
      const [site, call] = [given.site(step), this.#calls.at(-1)];
      if (site.kind === 'assignment' && !site.identifier) this.#assign(site, step, call);
      else steps.push(given.siteIds.at(step), given.targetIds.at(step), given.valueIds.at(step));
      // The checks of a contract come between the declarations.
      const isContract =
        hasContracts && (site.kind !== 'call' || /^(__CPROVER_contracts|free$)/.test(site.callee.identifier));
      if (call && site.kind !== 'assignment' && !isContract) call.phase = 'body';
      if (site.kind === 'return') this.#calls.pop();
      if (site.kind === 'call')
        this.#calls.push({ identifier: site.callee.identifier, locals: new Map(), nextSlot: 1, phase: 'arguments' });
    }
  }

  #assign(site: Assignment, step: number, call: Call | undefined): void {
    const { given } = this;
    const name = site.baseName;
    const locals =
      !call || notLocal.test(name) || call.identifier === '__CPROVER_initialize'
        ? undefined
        : this.#localsFor(site, step, call);
    const [value, [sole, other] = []] = [given.value(step), locals];
    for (const local of locals ?? []) local.isSet ||= call?.phase !== 'declarations';
    for (const [, target = ''] of value.matchAll(/&([\w$\x80-\xff]+)!/g)) this.#pointedTo.add(target);
    this.#hasUnnamedTargets ||= value.includes(unnamedAddress);
    if (!locals || (sole && !other)) return this.#push(site, step, sole?.identifier ?? globalIdentifier(name));
    const namesakes = other ? locals : this.#calls.flatMap((open) => open.locals.get(name) ?? []);
    if (namesakes.length === 0) this.#push(site, step, globalIdentifier(name));
    for (const { identifier } of namesakes) this.#push({ ...site, type: undefined }, step, identifier, this.#unplaced);
  }

  #localsFor(site: Assignment, step: number, call: Call): Local[] {
    const name = site.baseName;
    const isWhole = !/[.[(]/.test(this.given.target(step));
    const own = getOrCreate(call.locals, name, () => []);
    const declare = (isParameter: boolean): Local[] => {
      const number = temporary.exec(name)?.[1];
      // The result is declared first, and may have the name of the variable that is returned.
      const isResult = !isParameter && call.phase === 'arguments';
      const slot = isResult ? 0 : number && site.hidden ? Number(number) : call.nextSlot;
      const isOrdinary = call.phase !== 'body' && !/^(temp_\d|tmp_|__(?!kani))/.test(name);
      const isNamed = !number || (!site.hidden && !isParameter);
      const identifier = `${call.identifier}::${isOrdinary ? `1::var_${slot}${isNamed ? `::${name}` : ''}` : `$tmp::${name}`}`;
      if (isOrdinary && !isResult) call.nextSlot = slot + 1;
      own.push({
        identifier,
        line: site.location?.line,
        type: isWhole ? site.type : undefined,
        isSet: isParameter,
        isParameter,
      });
      return own.slice(-1);
    };
    if (call.phase === 'arguments' && (site.isParameter || own.length > 0) && (!isWhole || own.length === 0))
      return own.length > 0 ? own : declare(true);
    if (call.phase !== 'body' && isWhole && this.#isDeclaration(site, step, own)) {
      const declared = declare(false);
      call.phase = 'declarations';
      return declared;
    }
    call.phase = 'body';
    if (site.hidden && isWhole && own.length === 0) return declare(false);
    return this.#written(site, isWhole, own, name);
  }

  /** The last declarations look like the first writes, unless one of a temporary comes after them. */
  #isDeclaration(site: Assignment, step: number, namesakes: Local[]): boolean {
    if (/^(temp_\d|tmp_|__check_lhs)/.test(site.baseName)) return false;
    if (namesakes.every(({ type }) => type !== site.type) || site.hidden) return true;
    for (let next = step + 1; next < this.given.length; next++) {
      const later = this.given.site(next);
      if (later.kind !== 'assignment' || /[.[(]/.test(this.given.target(next))) return false;
      if (later.hidden) return temporary.test(later.baseName);
    }
    return false;
  }

  #written(site: Assignment, isWhole: boolean, own: Local[], name: string): Local[] {
    const isAggregate = ({ type }: Local): boolean => !type || /^(struct|union)( \S+)?$|^[^(]*\]$/.test(type);
    const suits = (local: Local): boolean =>
      isWhole
        ? local.type === site.type || (site.type === 'void *' && !!local.type?.includes('*'))
        : isAggregate(local);
    const suiting =
      own.length === 1 && isWhole === !isAggregate(own[0] as Local) && temporary.test(name) ? own : own.filter(suits);
    const line = site.location?.line;
    const declaredHere = suiting.filter((local) => !local.isParameter && local.line === line);
    const ownChoice =
      declaredHere.length === 1
        ? declaredHere
        : suiting.filter((local) => local.isSet || (local.line ?? 0) <= (line ?? Infinity));
    if (declaredHere.length === 1 || (temporary.test(name) && suiting.length === 1))
      return declaredHere.length === 1 ? declaredHere : suiting;
    const mayBeTarget = (local: Local): boolean =>
      this.#pointedTo.has(name) || (this.#hasUnnamedTargets && isAggregate(local));
    const outer = this.#calls
      .slice(0, -1)
      .flatMap((call) => call.locals.get(name) ?? [])
      .filter((local) => local.isSet && suits(local) && (mayBeTarget(local) || suiting.length === 0));
    return [...(ownChoice.length > 0 ? ownChoice : suiting), ...outer];
  }

  #push(site: Assignment, step: number, identifier: string, target = this.given.targetIds.at(step)): void {
    const key = `${this.given.siteIds.at(step)} ${identifier} ${site.type}`;
    const id = getOrCreate(this.#siteIds, key, () => this.steps.sites.push({ ...site, identifier }) - 1);
    this.steps.push(id, target, this.given.valueIds.at(step));
  }
}

const globalIdentifier = (name: string): string =>
  name.startsWith('dynamic_object') ? `symex_dynamic::${name}` : name.replaceAll('$$', '::');
