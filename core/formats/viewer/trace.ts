import { fromBytes, toBytes } from '../../model/text';
import { baseNameOf, type ReadOptions, StepWriter, type Steps, withBits } from '../../model/steps';
import type { ByteRange } from '../bytes';
import { object, text } from '../json/fields';
import { forEachStep } from '../json/steps';
import { viewerLocation } from './report';

/** Reads the trace of a property in `viewer-trace.json`. It has scopes, but no types, branches or threads. */
export async function readViewerTrace(
  file: string,
  range: ByteRange,
  { property, root }: { property: string; root?: string },
  options: ReadOptions = {},
): Promise<Steps> {
  const writer = new StepWriter({ hiddenSteps: true, branches: true });
  let lastFailure = 0;
  await forEachStep(file, range, options, (step) => {
    const detail = object(step.detail);
    const common = { thread: 0, hidden: step.hidden === true, location: viewerLocation(step.location, root) };
    if (step.kind === 'function-call') {
      const [displayName, location] = [text(detail.name), viewerLocation(detail.location, root)];
      const callee = { identifier: text(detail['name-path']) || displayName, displayName, location };
      writer.add({ ...common, kind: 'call', callee });
    } else if (step.kind === 'function-return') writer.add({ ...common, kind: 'return' });
    else if (step.kind === 'failure') {
      writer.add({ ...common, kind: 'failure', property, description: text(detail.reason) });
      lastFailure = writer.steps.length;
    } else if (step.kind === 'assumption') writer.add({ ...common, kind: 'location' });
    else {
      const [target, identifier] = [toBytes(text(detail.lhs)), text(detail['lhs-lexical-scope'])];
      const bits = text(detail['rhs-binary']).replaceAll(' ', '');
      const exact = /^[01]+$/.test(bits) ? bits : '';
      const baseName = identifier.split('::').at(-1) || baseNameOf(fromBytes(target));
      const isParameter = step.kind === 'parameter-assignment';
      const site = { ...common, kind: 'assignment', identifier, baseName, isParameter } as const;
      if (target)
        writer.add(
          { ...site, width: exact.length || undefined },
          target,
          withBits(toBytes(text(detail['rhs-value'])), exact),
        );
    }
  });
  // The viewer closes the open calls after the failure.
  if (lastFailure > 0) writer.steps.truncate(lastFailure);
  return writer.steps;
}
