import { type Property, shownId } from '../core/model/property';
import type { OpenedRun } from '../core/run/results';
import { Explainer } from '../core/explain/explainer';
import type { Trace } from '../core/languages/inspector';
import type { Value } from '../core/trace/values';
import { openPath } from '../debug-adapter/launch';
import { openFailureOnce } from './explain';
import { describePath } from './symbolic';
import { colours, place, plain } from './terminal';

const mostFrames = 8;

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

const show = (trace: Trace, value: Value, step: number): string =>
  colours.cyan(plain(trace.present(value, { step }).text));

function describeStack(trace: Trace): string[] {
  const stack = trace.navigator.stack(trace.timeline.failure);
  const lines = stack.slice(0, mostFrames).flatMap((entry) => {
    const code = entry.file.outline?.lines[entry.line - 1]?.trim();
    return [
      `  in ${plain(trace.language.functionName(entry.frame.callee))}  ${colours.dim(place({ file: entry.file.path, line: entry.line }))}`,
      ...(code ? [`    ${colours.dim(`│ ${plain(code)}`)}`] : []),
      ...trace.localsAt(entry).map(({ name, value }) => `    ${plain(name)} = ${show(trace, value, entry.step)}`),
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
