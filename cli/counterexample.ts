import { type Property, shownId } from '../core/model/property';
import type { OpenedRun } from '../core/run/results';
import { Explainer } from '../core/explain/explainer';
import type { Trace } from '../core/languages/inspector';
import { openPath } from '../debug-adapter/launch';
import { openFailureOnce } from './explain';
import { describeBody, hasFolds } from './explanation';
import { describeNext, subjectOf } from './next';
import { describePath } from './symbolic';
import { colours, place, plain } from './terminal';

const mostFrames = 8;

/** The inputs and the cause, for a report that has told the sentence. */
export async function describeCause(opened: OpenedRun, property: Property): Promise<string[]> {
  const symbolic = openPath(opened, property);
  if (symbolic) return describePath(symbolic, property);
  const { trace, caveats } = await openFailureOnce(opened, property);
  const explanation = new Explainer(trace, property).explain();
  return [
    ...describeBody({ ...explanation, doubts: [...caveats, ...explanation.doubts] }),
    ...describeNext(opened.run, property, subjectOf(opened.run), hasFolds(explanation)),
  ];
}

/** The call stack at a failure with its variables and, if asked for, the steps that lead there. */
export async function describeCounterexample(
  opened: OpenedRun,
  property: Property,
  withSteps = false,
): Promise<string[]> {
  const symbolic = openPath(opened, property);
  if (symbolic) return describePath(symbolic, property);
  const { trace, caveats } = await openFailureOnce(opened, property);
  return [
    `${colours.bold(`Counterexample to ${plain(shownId(property.id))}`)}: ${plain(new Explainer(trace, property).summary)}`,
    ...caveats.map((caveat) => colours.yellow(plain(caveat))),
    ...(withSteps ? [...describeSteps(trace), '', colours.bold('At the failure')] : []),
    ...describeStack(trace),
  ];
}

function describeStack(trace: Trace): string[] {
  const stack = trace.navigator.stack(trace.timeline.failure);
  const lines = stack.slice(0, mostFrames).flatMap((entry) => {
    const code = entry.file.outline?.lines[entry.line - 1]?.trim();
    return [
      `  in ${plain(trace.language.functionName(entry.frame.callee))}  ${colours.dim(place({ file: entry.file.path, line: entry.line }))}`,
      ...(code ? [`    ${colours.dim(`│ ${plain(code)}`)}`] : []),
      ...trace.localsAt(entry).flatMap(({ name, value }) => {
        const { text } = trace.present(value, { step: entry.step });
        return text.startsWith('<') ? [] : `    ${plain(name)} = ${colours.cyan(plain(text))}`;
      }),
    ];
  });
  return stack.length > mostFrames ? [...lines, `  and ${stack.length - mostFrames} more calls`] : lines;
}

function* describeSteps(trace: Trace): Generator<string> {
  const { timeline, navigator } = trace;
  for (let index = navigator.entry.index; index < timeline.length - 1; index++) {
    const stop = timeline.at(index);
    const { file, number } = stop.line;
    const indent = '  '.repeat(Math.min(navigator.stack(stop).length, 20));
    if (stop.kind === 'line') {
      yield `${indent}${colours.dim(place({ file: file.path, line: number }))}  ${plain(file.outline?.lines[number - 1]?.trim() ?? '')}`;
    }
    for (const { name, text } of trace.assignmentsBetween(stop, timeline.at(index + 1)))
      yield `${indent}    ${plain(name)} = ${colours.cyan(plain(text))}`;
  }
}
