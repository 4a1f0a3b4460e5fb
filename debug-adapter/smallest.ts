import { basename, dirname } from 'node:path';
import { Explainer } from '../core/explain/explainer';
import type { Trace } from '../core/languages/inspector';
import type { Run } from '../core/model/run';
import { UserError } from '../core/model/user-error';
import type { Label } from '../core/questions/subject';
import type { OpenOptions } from '../core/run/open-stored';
import { openResults } from '../core/run/results';
import type { Fetching, Picked } from './unsliced';

const leastSeconds = 2;
/** To find what matters in a longer trace would hold up its opening. */
const mostSteps = 100_000;

export interface Shrink extends Fetching {
  /** For how long to go on from the smallest so far. Without it, one that is stored is taken as it is. */
  seconds?: number;
}

/**
 * The same failure with inputs that are as small as the solver could make them. It is stored, so that whoever asks next
 * gets the same one.
 * @param open gives the trace of a failure
 * @param shrink without it, only one that is stored is taken
 */
export async function smallest(
  first: Picked,
  how: OpenOptions,
  open: (picked: Picked) => Promise<Trace>,
  shrink?: Shrink,
): Promise<Picked> {
  const { run } = first.opened;
  const { file, line } = run.harness;
  if (!run.recipe || !run.results || !file || !line || (run.shrinking === 'off' && !shrink?.seconds)) return first;
  const { StoredRuns } = await import('../core/run/stored');
  const record = {
    name: `${basename(dirname(run.results))} ${first.property.id} smallest`,
    settings: basename(run.results),
  };
  const reopen = async (results: string | undefined): Promise<Picked | undefined> => {
    const [opened] = results ? await openResults(results, how) : [];
    const property = opened?.run.properties.find(({ id, hasTrace }) => id === first.property.id && hasTrace);
    return opened && property && { opened, property };
  };
  try {
    const stored = await new StoredRuns(how.cwd).latest({ ...run.harness, file, line, name: record.name });
    const isOwn = stored?.settings === record.settings;
    const best = (isOwn && (await reopen(stored.results))) || first;
    if (!shrink || (isOwn && (!shrink.seconds || stored.shrinking === 'done')) || (run.shrinking && !shrink.seconds))
      return best;

    const seconds = shrink.seconds ?? Math.max(leastSeconds, run.seconds ?? 0);
    const search = { ...shrink, origin: run, record, how, open, reopen, bounded: new Set<string>() };
    return await smaller(best, seconds, search, best === first);
  } catch (error) {
    if (!(error instanceof UserError) || how.signal?.aborted) throw error;
    return first;
  }
}

interface Search extends Shrink {
  origin: Run;
  record: Label;
  how: OpenOptions;
  open(picked: Picked): Promise<Trace>;
  reopen(results: string | undefined): Promise<Picked | undefined>;
  /** The names of the numbers that an earlier pass has dealt with. */
  bounded: Set<string>;
}

/** A smaller counterexample may take another path, on which other inputs matter. Those then get a pass of their own. */
async function smaller(best: Picked, seconds: number, search: Search, isFirst: boolean): Promise<Picked> {
  const { origin, record, how, bounded, seconds: wished } = search;
  const trace = await search.open(best);
  const { steps } = trace.execution;
  if (steps.length > mostSteps && !wished) return best;
  const explainer = new Explainer(trace, best.property);
  const { isLarge, numbersIn, shrinkablesOf } = await import('../core/questions/inputs');
  const numbers = new Map(numbersIn(trace, explainer).map((one) => [one, explainer.nameOf(one.input) + one.path]));
  if (![...numbers].some(([one, name]) => !bounded.has(name) && (wished ? one.magnitude > 0n : isLarge(one))))
    return best;
  if (bounded.size === 0) search.onStart();
  for (const name of numbers.values()) bounded.add(name);

  const [{ Subject }, { Shrinking }, { RunQueue }] = await Promise.all([
    import('../core/questions/subject'),
    import('../core/questions/shrink'),
    import('../core/run/queue'),
  ]);
  const [signal, started] = [how.signal ?? new AbortController().signal, performance.now()];
  const errand = { ...search, signal, queue: new RunQueue(), base: how.cwd };
  const subject = await Subject.of({ ...best.opened.run, properties: origin.properties }, errand);
  const earlier = new Set(steps.sites.flatMap((site) => (site.kind === 'failure' ? site.property : [])));
  const items = shrinkablesOf(subject, trace, explainer, [...numbers.keys()]);
  const { results, isLeast } = await new Shrinking(subject, best.property, earlier, items, seconds).run(record);
  // Nobody should wait twice in vain.
  if (!results && isFirst) await subject.note({ ...record, shrinking: isLeast ? 'done' : 'cut off' });
  const [found, left] = [await search.reopen(results), seconds - (performance.now() - started) / 1000];
  return found && left > 0 ? smaller(found, left, search, false) : (found ?? best);
}
