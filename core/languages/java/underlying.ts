import type { GotoModel } from '../../formats/goto/model';
import { Recording } from '../../formats/notation/recording';
import { type AssignmentSite, type Steps, StepWriter, unplaced } from '../../model/steps';
import { asInJava } from '../../program/exact/java';
import { ExactProgram } from '../../program/exact/program';
import type { Type } from '../../program/types';
import { Execution } from '../../trace/execution';
import { type Laid, lay } from '../../trace/lay';
import { isNull, itemsOf, numberOf, splitRoot } from './notation';
import { isHeapName } from './shapes';
import { typeFrom } from './types';

/** Lays all of JBMC's steps over its program. Nothing of this is shown. */
export function underlyingOf(
  recorded: Steps,
  echoes: ReadonlySet<number>,
  goto: GotoModel,
  shown: Pick<Laid, 'sources' | 'lines' | 'language'>,
): Laid {
  const steps = inNotationOfC(recorded, withOtherArrays(recorded, echoes));
  const recording = new Recording(steps);
  const program = new ExactProgram(asInJava(goto), recording);
  const execution = new Execution(steps, program);
  return lay({
    ...shown,
    recording,
    execution,
    program,
    guide: { hostOf: (frame) => frame, lineAt: () => undefined, lineOf: () => undefined, isVisit: () => false },
    quoted: () => undefined,
  });
}

/** A write at an index that the solver chose also repeats, before or after it, each other array that it might have hit. */
function withOtherArrays(recorded: Steps, echoes: ReadonlySet<number>): Set<number> {
  const [all, values] = [new Set(echoes), new Map<string, string>()];
  /** Those that repeat a whole array: by its start the end of each, and by its negated end the start. */
  const runs = new Map<number, number>();
  for (let step = 0; step < recorded.length; step++) {
    const root = /^(.*)\[0L\]$/.exec(recorded.target(step))?.[1];
    const element = (at: number): string => `${root}[${at - step}L]`;
    let end = step;
    while (root && recorded.target(end) === element(end) && values.get(element(end)) === recorded.value(end)) end++;
    if (end > step && !values.has(element(end))) runs.set(step, end).set(-end, step);
    values.set(recorded.target(step), recorded.value(step));
  }
  const isBeside = (at: number, step: number): boolean =>
    recorded.site(at).location?.line === recorded.site(step).location?.line;
  for (const step of echoes) {
    let [from, to] = [step - 1, step + 1];
    while (!echoes.has(step - 1) && runs.has(-from) && isBeside(from - 1, step)) from = runs.get(-from) ?? 0;
    while (!echoes.has(step + 1) && runs.has(to) && isBeside(to, step)) to = runs.get(to) ?? 0;
    for (let at = from; at < to; at++) if (at !== step - 1) all.add(at);
  }
  return all;
}

/** The same steps as memory reads them. What this leaves unreadable is worked out from the instructions. */
function inNotationOfC(recorded: Steps, echoes: ReadonlySet<number>): Steps {
  const writer = new StepWriter({ echoes: true });
  for (let step = 0; step < recorded.length; step++) {
    const [site, value] = [recorded.site(step), recorded.value(step)];
    if (site.kind !== 'assignment' || echoes.has(step)) {
      writer.add(site.kind === 'assignment' ? { ...site, kind: 'location' } : site);
      continue;
    }
    const [, item, length = ''] = /^(.*[ *])\[([^[\]]*)\]$/.exec(site.type ?? '') ?? [];
    const type = typeFrom((item ?? site.type)?.replace(/\(\*\).*/, '*'));
    const items = [...((item && itemsOf(value)) || [])].map(([index, one]) => `[${index}]=${scalar(one, type)}`);
    const name = item ? `${nameInC(type)} [${/^\d+$/.exec(length)?.[0] ?? ''}]` : site.type;
    const spelled = item ? `{ ${items.join(', ')} }` : scalar(value, type);
    writer.add({ ...site, type: name }, `v${pathOf(site, recorded.target(step))}`, spelled);
  }
  return writer.steps;
}

/** A reference always leads to the start of an object. */
function scalar(value: string, type: Type): string {
  if (type.kind !== 'pointer') return numberOf(value, type, false);
  const { root } = splitRoot(value.replace(/\0.*/, ''));
  return isNull(value) ? 'NULL' : isHeapName(root) ? `&symex_dynamic::${root}` : unplaced;
}

const nameInC = (type: Type): string =>
  type.kind === 'pointer'
    ? 'void *'
    : type.kind === 'integer'
      ? `${type.signed ? '' : 'u'}int${type.bits}_t`
      : type.name;

/** The part of a superclass is a member named `@` and the class, which has dots of its own. */
function pathOf({ identifier, type = '' }: AssignmentSite, target: string): string {
  if (identifier.endsWith('#return_value')) return '';
  if (!target || target.startsWith('byte_extract'))
    return identifier.startsWith('symex_dynamic::') ? `.${unplaced}` : '';
  const path = splitRoot(target).path.replace(/\)+$/, '').replace(/L\]$/, ']');
  const field = /^struct .*[^*]$/.test(type) ? '' : (/\.[^.@]+$/.exec(path)?.[0] ?? '');
  const parts = path.slice(0, path.length - field.length).split('.@');
  return parts.map((part, index) => (index > 0 ? `.$${part.replace(/[^\w$\x80-\xff]/g, '_')}` : part)).join('') + field;
}
