import { parseRecorded } from '../../../formats/notation/recorded';
import { getOrCreate } from '../../../model/collections';
import { toBytes } from '../../../model/text';
import { type Callee, floatNames, type Omissions, unnamedAddress, unplaced } from '../../../model/steps';
import {
  type Call,
  type Code,
  functionKey,
  isWhole,
  isWrite,
  type Named,
  plainName,
  prefixOf,
  start,
  type Step,
  type Write,
} from './code';
import { Recipients } from './recipients';

const newCall = (callee: Callee): Call => ({ callee, locals: new Map(), line: 0, lineBefore: 0, visit: 0 });

function isUnion(value: string): boolean {
  const parsed = value.startsWith('{ .') ? parseRecorded(value) : undefined;
  return parsed?.kind === 'member' || (parsed?.kind === 'fields' && parsed.fields.size === 1);
}

/**
 * JSON and text give only the name of the variable that a step writes, and text and cbmc-viewer leave
 * out declarations. This puts both back. A write that may be to several variables leaves them all unknown.
 */
export function withVariables(given: readonly Step[], code: Code, omits: Omissions): Step[] {
  const initialised = given.slice(
    0,
    Math.max(
      0,
      given.findIndex(({ site }) => site.kind === 'return'),
    ),
  );
  const shared = initialised
    .filter(isWrite)
    .flatMap(({ site }) => (site.baseName.includes('$$') ? toBytes(plainName(site)) : []));
  const restorer = new Restorer(code, omits, new Set(shared));
  for (const step of given) restorer.take(step);
  return [...restorer.statics.values(), ...restorer.steps];
}

class Restorer {
  readonly steps: Step[] = [];
  /** The initialisations of static locals, where the trace has left them out. */
  readonly statics = new Map<string, Step>();
  readonly #stacks = new Map<number, Call[]>();
  readonly #firstLines = new Map<string, number | undefined>();
  readonly #recipients: Recipients;
  /** The variables with a union of which neither the trace nor the source has the layout. */
  readonly #overlapping = new Set<string>();
  /** The last write of each variable, unless a hidden function may have undone it. */
  readonly #standing = new Map<string, Write>();

  constructor(
    private readonly code: Code,
    private readonly omits: Omissions,
    shared: ReadonlySet<string>,
  ) {
    this.#recipients = new Recipients(code, omits, () => [...this.#stacks.values()].flat(), shared);
  }

  take(step: Step): void {
    const { site } = step;
    const stack = getOrCreate(this.#stacks, site.thread, () => [newCall(start)]);
    const call = stack.at(-1) as Call;
    if (step.followsHidden) this.#forget(step);
    const isArgument = isWrite(step) && this.#isArgument(step, call);
    const line = isArgument ? call.line : (site.location?.line ?? call.line);
    if (line !== call.line) [call.lineBefore, call.line, call.visit] = [call.line, line, call.visit + 1];
    if (site.kind === 'call') stack.push(newCall(site.callee));
    if (site.kind === 'return' && stack.length > 1) stack.pop();
    if (!isWrite(step)) return void this.steps.push(step);

    const { sure, possible = [] } = this.#recipients.of(step, call, isArgument);
    for (const named of possible) this.#write(step, named, call, false, false);
    if (sure) this.#write(step, sure, call, step.value !== unplaced && !sure.isDoubtful, isArgument);
  }

  /** Makes all that a hidden function can reach unknown. */
  #forget({ site: { thread }, followsHidden }: Step): void {
    for (const [identifier, { site }] of this.#standing) {
      // Without the source, text does not tell a global from a local.
      const mayBeGlobal = /::at\d+::/.test(identifier) && !this.code.sources.statementsAt(site.location);
      const isExposed = this.#recipients.isExposed({ identifier, name: site.baseName });
      if (!isExposed && !(mayBeGlobal && followsHidden === 'surely')) continue;
      this.#standing.delete(identifier);
      const blank = {
        ...site,
        thread,
        hidden: true,
        isParameter: false,
        location: undefined,
        type: undefined,
        width: undefined,
      };
      this.steps.push({ site: blank, target: unplaced, value: unplaced });
    }
  }

  /** Not every piece of a struct is marked as an argument. */
  #isArgument({ site }: Write, call: Call): boolean {
    const before = this.steps.at(-1)?.site;
    const isPiece = before?.kind === 'assignment' && before.isParameter && site.baseName.endsWith(before.baseName);
    return site.isParameter || (call.visit === 0 && isPiece && before.location?.line === site.location?.line);
  }

  #write(step: Write, named: Named, call: Call, isSure: boolean, isArgument: boolean): void {
    const { identifier, name, declaration } = named;
    const site = { ...step.site, identifier, baseName: name, isParameter: isArgument };
    const blank = { site: { ...site, type: undefined, width: undefined }, target: unplaced, value: unplaced };
    const declaring = { ...blank, site: { ...blank.site, hidden: true } };
    if (declaration?.isStatic) {
      const location = site.location && { ...site.location, line: declaration.line };
      if (this.omits.hiddenSteps && !this.statics.has(identifier))
        this.statics.set(identifier, { ...declaring, site: { ...declaring.site, location } });
    } else if (identifier.startsWith(prefixOf(call.callee)) && !identifier.includes('$tmp::')) {
      const declares = isArgument ? !call.locals.has(identifier) : this.#declares(step, named, call);
      if (declares) call.locals.set(identifier, { ...named, visit: call.visit });
      if (declares && !isArgument && this.omits.hiddenSteps) this.steps.push(declaring);
    }
    const write = { site, target: step.target, value: this.#recipients.withClearTargets(step.value) };
    // The text of a float does not always tell its width.
    if (/^[-+]?(\d+\.|INF|NAN)/i.test(step.value)) site.type ??= floatNames[site.width ?? 0];
    // JSON has one form for all that it cannot spell, which is mostly a pointer, but can be any part of a union.
    if (this.omits.pointerTargets && step.value === unnamedAddress)
      Object.assign(write, { site: blank.site, value: isWhole(step) ? step.value : unplaced });
    const isUntyped = this.omits.hiddenSteps && !(site.location && this.code.sources.fileOf(site.location).outline);
    if (isUntyped && isUnion(step.value)) this.#overlapping.add(identifier);
    const isKnown = isSure && !this.#overlapping.has(identifier);
    if (isKnown) this.#standing.set(identifier, write);
    this.steps.push(isKnown ? write : blank);
  }

  #declares(
    { site: { location, hidden } }: Write,
    { identifier, declaration, isParameter }: Named,
    call: Call,
  ): boolean {
    const known = call.locals.get(identifier);
    if (known?.isParameter || isParameter || declaration?.isParameter) return false;
    if (hidden && !this.code.mayBeHidden(functionKey(call.callee))) return true;
    const firstLine = getOrCreate(this.#firstLines, identifier, () => location?.line);
    if (!declaration || !location) return !known && location?.line === firstLine;
    const comesRound =
      declaration.inLoopHead && declaration.line <= call.lineBefore && call.lineBefore <= (declaration.scopeEnd ?? 0);
    return this.code.isDeclaredAt(declaration, location) && (!known || (known.visit !== call.visit && !comesRound));
  }
}
