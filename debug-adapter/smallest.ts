import { basename, dirname } from 'node:path';
import { Explainer } from '../core/explain/explainer';
import type { Trace } from '../core/languages/inspector';
import { UserError } from '../core/model/user-error';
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

    const trace = await open(best);
    if (trace.execution.steps.length > mostSteps && !shrink.seconds) return best;
    const explainer = new Explainer(trace, best.property);
    const { numbersIn, shrinkablesOf } = await import('../core/questions/inputs');
    const numbers = numbersIn(trace, explainer);
    if (numbers.length === 0) return best;
    const [{ Subject }, { Shrinking }, { RunQueue }] = await Promise.all([
      import('../core/questions/subject'),
      import('../core/questions/shrink'),
      import('../core/run/queue'),
    ]);
    const errand = {
      ...shrink,
      queue: new RunQueue(),
      base: how.cwd,
      signal: how.signal ?? new AbortController().signal,
    };
    const subject = await Subject.of({ ...best.opened.run, properties: run.properties }, errand);
    const { steps } = trace.execution;
    const earlier = new Set(steps.sites.flatMap((site) => (site.kind === 'failure' ? site.property : [])));
    shrink.onStart();
    const seconds = shrink.seconds ?? Math.max(leastSeconds, run.seconds ?? 0);
    const { results, isLeast } = await new Shrinking(
      subject,
      best.property,
      earlier,
      shrinkablesOf(subject, trace, explainer, numbers),
      seconds,
    ).run(record);
    // Nobody should wait twice in vain.
    if (!results && best === first) await subject.note({ ...record, shrinking: isLeast ? 'done' : 'cut off' });
    return (await reopen(results)) ?? best;
  } catch (error) {
    if (!(error instanceof UserError) || how.signal?.aborted) throw error;
    return first;
  }
}
