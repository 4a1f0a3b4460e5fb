import type { Property } from '../core/model/property';
import { isSliced } from '../core/model/run';
import { UserError } from '../core/model/user-error';
import type { Errand } from '../core/run/errands';
import type { OpenOptions } from '../core/run/open-stored';
import { type OpenedRun, openResults } from '../core/run/results';

export interface Picked {
  opened: OpenedRun;
  property: Property;
}

export interface Fetching extends Pick<Errand, 'options' | 'onCommand'> {
  onStart: () => void;
}

/**
 * The same failure with a whole trace, where its own is sliced, or else with a word on why it has none.
 * @param fetching without it, only a trace that has been fetched before is taken
 */
export async function unsliced(
  picked: Picked,
  how: OpenOptions,
  fetching?: Fetching,
): Promise<Picked & { caveat?: string }> {
  const { opened, property } = picked;
  if (!isSliced(opened.run)) return picked;
  const [{ fetchWholeTrace, keptWholeTrace }, { RunQueue }] = await Promise.all([
    import('../core/run/whole-trace'),
    import('../core/run/queue'),
  ]);
  const { cwd: base, signal = new AbortController().signal } = how;
  try {
    const whole = await (fetching
      ? fetchWholeTrace(opened.run, property, { ...fetching, queue: new RunQueue(), base, signal }, fetching.onStart)
      : keptWholeTrace(opened.run, property, base));
    signal.throwIfAborted();
    if (!whole?.results) return { ...picked, caveat: whole?.caveat };
    const [other] = await openResults(whole.results, how);
    const own = other?.run.properties.find(({ id, hasTrace }) => id === property.id && hasTrace);
    return other && own ? { opened: other, property: own } : picked;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { ...picked, caveat: `The whole trace could not be opened, so this is the sliced one. ${error.message}` };
  }
}
