import type { RecordedLocation } from '../../model/location';
import { fromBytes } from '../../model/text';
import { baseNameOf, type ReadOptions, StepWriter, type Steps, withBits } from '../../model/steps';
import type { ByteRange, Origin } from '../bytes';
import { forEachLine } from '../lines';
import { locationIn } from './locations';

/**
 * Reads the trace of a property, which lies in `range`. The text has no scopes or types, and has calls only on request.
 * As a hidden function has no return, a return's target names its function, and a call with no arguments has the value `()`.
 */
export async function readTextTrace(
  origin: Origin,
  range: ByteRange,
  property: string,
  options: ReadOptions = {},
): Promise<Steps> {
  const writer = new StepWriter({ hiddenSteps: true, branches: true });
  let block: string[] = [];
  let [thread, state] = [0, 0];
  /** A call's line does not say whose thread it is in, but the next step does. */
  let calls: string[] = [];

  const place = (text: string): { thread: number; hidden: false; location?: RecordedLocation } => {
    thread = Number(/ ?thread (\d+)$/.exec(text)?.[1] ?? thread);
    for (const line of calls) {
      const name = fromBytes(calleeIn(line));
      const callee = { identifier: name, displayName: name };
      writer.add({ kind: 'call', thread, hidden: false, callee }, '', line.includes('() (depth') ? '()' : '');
    }
    calls = [];
    return { thread, hidden: false, location: locationIn(fromBytes(text.trim())) };
  };

  const takeBlock = ([head = '', ...rest]: string[]): void => {
    if (head.startsWith('State ')) {
      const before = state;
      state = parseInt(head.slice('State '.length));
      const common = { ...place(head.replace(/^State \d+ ?/, '')), followsGap: state > before + 2 };
      const [target, value, width] = splitAssignment(rest.slice(1).join('\n').trim());
      const site = { ...common, kind: 'assignment', identifier: '', isParameter: false, width } as const;
      if (target) writer.add({ ...site, baseName: baseNameOf(fromBytes(target)) }, target, value);
    } else if (head === 'Assumption:') writer.add({ ...place(rest[0] ?? ''), kind: 'location', followsGap: true });
    else if (head === 'Violated property:')
      writer.add({
        ...place(rest[0] ?? ''),
        kind: 'failure',
        followsGap: true,
        property,
        description: fromBytes(rest[1]?.trim() ?? ''),
      });
    else if (head.startsWith('#### Function call: ')) calls.push(head);
    else if (head.startsWith('#### Function return '))
      writer.add({ ...place(''), kind: 'return' }, fromBytes(/ from (\S*)/.exec(head)?.[1] ?? ''));
  };

  await forEachLine(origin, range, options, (line) => {
    if (/^(State \d|#### Function |Assumption:|Violated property:)/.test(line)) {
      takeBlock(block);
      block = [];
    }
    if (line.trim()) block.push(line.trimEnd());
  });
  takeBlock(block);
  const { steps } = writer;
  for (let step = 1; step < steps.length; step++) if (endsCallWithNoBody(steps, step)) steps.targetIds.set(step, 0);
  return steps;
}

/** The return of a function with no body is named after its caller, which then goes on. */
function endsCallWithNoBody(steps: Steps, step: number): boolean {
  if (steps.site(step).kind !== 'return' || steps.site(step - 1).kind !== 'call') return false;
  // A hidden function would have shown its arguments.
  if (!steps.value(step - 1)) return true;
  const name = steps.target(step);
  for (let later = step + 1; later < steps.length; later++) {
    const site = steps.site(later);
    if (site.kind === 'call' && site.callee.identifier === name) break;
    if (site.kind === 'return' ? steps.target(later) === name : site.location?.function === name) return true;
  }
  return false;
}

const calleeIn = (line: string): string =>
  /^#### Function call: (java::[^(]*\([^)]*\)[^(]*|[^(]*)/.exec(line)?.[1] ?? '';

/** `a[1l]=7 (00000111)`. The bits of an aggregate are left out, as the XML has none. */
function splitAssignment(text: string): [target?: string, value?: string, width?: number] {
  const equals = text.search(/(?<![=!<>])=(?!=)/);
  if (equals < 0 || /^(INPUT|OUTPUT) /.test(text)) return [];
  const opening = text.lastIndexOf(' (');
  const hasBits = opening > equals && text.endsWith(')') && !/[^01?{}, \n]/.test(text.slice(opening + 2, -1));
  const bits = hasBits ? text.slice(opening + 2, -1).replaceAll(' ', '') : '';
  const value = text.slice(equals + 1, hasBits ? opening : undefined);
  const exact = /^[01]+$/.test(bits) ? bits : '';
  return [text.slice(0, equals), withBits(value, exact), exact.length || undefined];
}
