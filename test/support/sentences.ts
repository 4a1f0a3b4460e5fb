import { Explainer } from '../../core/explain/explainer';
import { openResults, runsOf } from '../../core/run/results';
import { openFailure } from '../../debug-adapter/launch';

/** What is said of each failure of some results, as `brief: sentence`, with the line at which it is shown. */
export async function sentencesOf(results, cwd) {
  const [opened] = runsOf(await openResults(results, { cwd }), undefined);
  const all = [];
  for (const property of opened.run.properties.filter(({ hasTrace }) => hasTrace)) {
    const { trace } = await openFailure(opened, property);
    const { brief, text } = new Explainer(trace, property).sentence;
    all.push({ line: trace.timeline.failure.line.number, said: `${brief}: ${text}` });
  }
  return all;
}

/** The same, as a program has them in its comments: `code // => brief: sentence`. */
export const markedIn = (source) =>
  source.split('\n').flatMap((text, index) =>
    text
      .split(' // => ')
      .slice(1)
      .map((said) => ({ line: index + 1, said })),
  );
