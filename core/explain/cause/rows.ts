import type { Trace } from '../../languages/inspector';
import type { Frame } from '../../model/calls';
import { getOrCreate } from '../../model/collections';
import type { CauseEntry } from '../../model/explanation';
import type { Stop } from '../../trace/timeline';
import type { Describer } from '../describe';
import { codeAt } from '../places';
import { type Conditions, headOf } from './conditions';
import type { Effect } from './effects';
import type { Row } from './folding';
import type { Happening } from './happenings';
import type { Nearness } from './nearness';
import type { Stage } from './stage';

interface Parts extends Pick<Trace, 'timeline'> {
  describer: Describer;
  conditions: Conditions;
  nearness: Nearness;
  stage: Stage;
}

export interface Placed extends Row {
  visit: Stop | undefined;
  step: number;
  /** Whether it is a line of the harness that only chooses an input. */
  isChoice?: boolean;
  happening?: Happening;
}

/** What is added to a row's distance from the failure, or stands for it. */
const costs = { unrelated: 9, farthest: 8, perCall: 1.5, predicate: 12, validation: 5, support: 2, load: 3 };
const branching = /\b(if|while|for|switch|match|case|[A-Z_]{4,})\b|\?|&&|\|\|/;
const mostEffects = 3;

/** Makes the row of a happening, and judges how likely that is to be what a person looks for. */
export class Rows {
  /** For each call, the lines that have led to it. A function that calls itself is as one that loops. */
  readonly #chains = new Map<Frame, { site: string; outer: ReadonlyMap<string, string> }>();

  constructor(private readonly parts: Parts) {}

  /** Gives nothing for one that means nothing to the user. */
  of(happening: Happening, all: readonly Effect[]): Row | undefined {
    const { describer, conditions, nearness } = this.parts;
    const { visit, decisions, writes, isPassing, stop } = happening;
    const effects = isPassing ? all.filter(({ kind }) => kind === 'computation' || kind === 'load') : all;
    const place = visit ? { file: visit.line.file.path, line: visit.line.number } : describer.placeOf(writes[0] ?? 0);
    if (!place || effects.length + decisions.length === 0) return undefined;
    const whole = visit ? codeAt(visit) : '';
    const code = effects.length === 0 ? headOf(whole) : whole;
    const way =
      visit && decisions.length > 0
        ? conditions.describe(visit, decisions, code, (reads) => nearness.ofReads(reads))
        : '';
    const isHead = visit?.line.statements?.some(({ kind }) => kind === 'loop');
    const isBranch = decisions.length > 0 && (effects.length === 0 || /^(else )?(if|while)\b/.test(code));
    const list = (part: 'text' | 'outcome'): string =>
      [...effects.slice(0, mostEffects).map((one) => one[part]), ...(effects.length > mostEffects ? ['…'] : [])].join(
        ', ',
      );
    // The step of a `for` comes before its test, and what a `?:` or a macro gives after it.
    const joined = (own: string): string =>
      !own || !way || (!isBranch && way.startsWith('goes on'))
        ? own || way
        : isHead || way.startsWith('goes on')
          ? `${own}; ${way}`
          : isBranch
            ? `${way}; ${own}`
            : `${own}, as ${way.replace(/^(true|false), as /, '')}`;
    // In Java, each call is followed by a branch on whether it has thrown.
    const isImplicit = effects.length === 0 && way.startsWith('goes on') && !branching.test(code);
    const outcome = joined(list('outcome'));
    const entry: CauseEntry = {
      kind: isBranch ? 'branch' : 'write',
      ...place,
      stop,
      code: code || list('text'),
      outcome: code && !` ${code}`.endsWith(` ${outcome.replace(/^returns/, 'return')}`) ? outcome : '',
      text: isBranch ? [code, outcome].filter(Boolean).join(': ') : joined(list('text')),
    };
    return {
      entry,
      isHead,
      cost: isImplicit ? Infinity : this.#costOf(happening, effects),
      site: visit
        ? this.siteOf(visit) + (isPassing ? ' passes' : happening.havoc ? ' havoc' : '')
        : `step ${writes[0]}`,
    };
  }

  siteOf({ frame, line }: Stop): string {
    const unknown: Frame[] = [];
    for (let at: Frame | undefined = frame; at && !this.#chains.has(at); at = at.parent) unknown.push(at);
    for (const at of unknown.reverse())
      getOrCreate(this.#chains, at, () => {
        const { site: above = '', outer = new Map<string, string>() } =
          (at.parent && this.#chains.get(at.parent)) ?? {};
        const known = outer.get(at.callee.identifier);
        const site = known ?? `${above}/${this.parts.timeline.callOf(at)?.line.id}`;
        return { site, outer: known ? outer : new Map([...outer, [at.callee.identifier, site]]) };
      });
    return `${this.#chains.get(frame)?.site} ${line.id}`;
  }

  #costOf(happening: Happening, effects: readonly Effect[]): number {
    const { nearness, stage, conditions } = this.parts;
    const { visit, decisions } = happening;
    if (conditions.isSwitchedOff(decisions)) return 0;
    const only = (...kinds: Effect['kind'][]): boolean =>
      decisions.length === 0 && effects.every(({ kind }) => kinds.includes(kind));
    if (only('copy')) return Infinity;
    const distance = nearness.of(happening);
    const own =
      (distance === Infinity ? costs.unrelated : Math.min(distance, costs.farthest)) +
      (only('copy', 'load') ? costs.load : 0);
    if (!visit) return own;
    const { frame } = visit;
    // Of a call that is over, what it has computed tells more than how.
    const depth = stage.depthOf(frame) * costs.perCall * (effects.length === 0 ? 2 : 1);
    if (stage.isPredicate(frame)) return own + depth + costs.predicate;
    if (effects.length === 0 && stage.callsPredicate(visit)) return own + depth + costs.validation;
    return own + depth + (stage.isSupport(frame) && stage.subjects.length > 0 ? costs.support : 0);
  }
}
