import { toBytes } from '../../model/text';
import { baseNameOf, type ReadOptions, type Site, type Steps, StepWriter } from '../../model/steps';
import type { ByteRange, Origin } from '../bytes';
import { array, type Fields, object, text } from '../json/fields';
import { forEachStep } from '../json/steps';
import { locationIn } from './location';
import { identifyVariables } from './names';
import { toNotation } from './values';

/** Reads the steps of the JSON trace whose items lie in `range`. */
export async function readJsonTrace(origin: Origin, range: ByteRange, options: ReadOptions = {}): Promise<Steps> {
  const writer = new StepWriter({ pointerTargets: true });
  await forEachStep(origin, range, options, (step) => {
    if (step.stepType !== 'assignment') return writer.add(siteOf(step));
    const target = text(step.lhs);
    const { text: value, type } = toNotation(object(step.value), target, tagOf(step.rawLhs));
    const site = {
      ...commonOf(step),
      kind: 'assignment',
      identifier: identifierOf(step.rawLhs),
      baseName: baseNameOf(target),
      isParameter: step.assignmentType === 'actual-parameter',
      type,
      width: text(object(step.value).binary).length || undefined,
    } as const;
    writer.add(site, toBytes(target), value);
  });
  const { steps } = writer;
  // The variables of C are told apart later, with the help of the source.
  const isOfKani = steps.sites.some(({ location }) => location?.file.endsWith('.rs'));
  return isOfKani && !steps.hasIdentifiers ? identifyVariables(steps) : steps;
}

const commonOf = (step: Fields): Pick<Site, 'thread' | 'hidden' | 'location'> => ({
  thread: Number(step.thread) || 0,
  hidden: step.hidden === true,
  location: locationIn(step),
});

function siteOf(step: Fields): Site {
  const common = commonOf(step);
  const callee = object(step.function);
  switch (step.stepType) {
    case 'function-call':
      return {
        ...common,
        kind: 'call',
        callee: {
          identifier: text(callee.identifier),
          displayName: text(callee.displayName),
          location: locationIn(callee),
        },
      };
    case 'function-return':
      return { ...common, kind: 'return' };
    case 'failure':
      return { ...common, kind: 'failure', property: text(step.property), description: text(step.reason) };
    default:
      return { ...common, kind: 'location' };
  }
}

const named = (node: unknown, name: string): Fields => object(object(object(node).namedSub)[name]);

/** `--trace-json-extended` gives the target as a tree, with its variable leftmost. */
function identifierOf(target: unknown): string {
  const { id, sub } = object(target);
  return id === 'symbol' ? text(named(target, 'identifier').id) : id ? identifierOf(array(sub)[0]) : '';
}

function tagOf(target: unknown): string | undefined {
  const type = named(target, 'type');
  const kind = /^(struct|union)_tag$/.exec(text(type.id))?.[1];
  return kind && `${kind} ${text(named(type, 'identifier').id).replace(/^tag-/, '')}`;
}
