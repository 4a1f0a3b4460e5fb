import { innermost } from '../../../source/outline';
import { Calls } from '../../../model/calls';
import { type Line, Lines } from '../../lines';
import { Routes } from '../routes';
import { type Steps, StepWriter } from '../../../model/steps';
import type { CSources } from '../../c-sources';
import { withCallSites } from './call-sites';
import { Code, functionKey, type Step } from './code';
import { withGlobals } from './globals';
import { withHiddenWrites } from './hidden-writes';
import { withCalls } from './missing-calls';
import { withVariables } from './variables';

export const needsRestoring = (steps: Steps): boolean =>
  !!(steps.omits.hiddenSteps ?? steps.omits.pointerTargets) || !steps.hasIdentifiers;

/** Brings a trace from JSON, text or cbmc-viewer as close to one from XML as its source allows. */
export function restore(given: Steps, sources: CSources): Steps {
  const { omits, sites } = given;
  const code = new Code(sources, given);
  let steps = Array.from({ length: given.length }, (_, step): Step => ({
    site: given.site(step),
    target: given.target(step),
    value: given.value(step),
  }));
  const calls = sites.filter(({ kind }) => kind === 'call');
  if (calls.length === 0) steps = withCalls(steps, code);
  if (!calls.some(({ location }) => location)) steps = withCallSites(steps, code);
  if (omits.hiddenSteps) steps = withHiddenWrites(steps, code, calls.length > 0);
  steps = withVariables(steps, code, omits);
  steps = withGlobals(steps, code, omits);
  const writer = new StepWriter(omits);
  for (const { site, target, value } of steps) writer.add({ ...site, followsGap: undefined }, target, value);
  return writer.steps;
}

/**
 * Without its hidden steps, a trace does not show that it was sliced. But it then goes from line to
 * line in a way that is only possible if assignments are missing.
 */
export function missesAssignments(steps: Steps, sources: CSources): boolean {
  const calls = new Calls(steps);
  const [lines, code] = [new Lines(), new Code(sources, steps)];
  const [whole, sliced] = [new Routes(steps, false, lines), new Routes(steps, true, lines)];
  const [current, unplacedIn] = [new Map<number, Line>(), new Set<number>()];
  for (let step = 0; step < steps.length; step++) {
    const [site, frame] = [steps.site(step), calls.frameAt(step)];
    const left = current.get(frame.id);
    if (
      !frame.parent ||
      step < frame.body ||
      (site.kind === 'assignment' && site.identifier === '__CPROVER_dead_object')
    )
      continue;
    // `void *p = 0` has a step without a line.
    if (site.kind === 'assignment' && !site.hidden && !site.location) unplacedIn.add(frame.id);
    const end = site.kind === 'return' && left && innermost(left.file.outline?.functions ?? [], left.number)?.last;
    const line = end
      ? lines.at(left.file, end)
      : site.kind !== 'return' && site.location && lines.at(sources.fileOf(site.location), site.location.line);
    if (!line || line === left || frame.callee.identifier === '__CPROVER_initialize') continue;
    if (code.definitionOf(functionKey(frame.callee))?.isHidden) continue;
    const dropped =
      !unplacedIn.delete(frame.id) && !whole.between(left, line).possible && sliced.between(left, line).possible;
    // A macro may be a loop or a jump, which the source does not show.
    if (
      dropped &&
      ![...dropped, ...(left ? [left] : [])]
        .flatMap(({ statements = [] }) => statements)
        .some((statement) => code.mayBeMacro(statement))
    )
      return true;
    current.set(frame.id, line);
  }
  return false;
}
