import type { CbmcOutput, CbmcResult } from '../../formats/cbmc-output';
import type { Check } from '../../formats/kani/checks';
import type { HarnessReport } from '../../formats/kani/report';
import { groupBy } from '../../model/collections';
import { classOf } from './interpret';

const checkId = /^\[?(KANI_CHECK_ID_[^\]\s]+)\]? ?/;
const hiddenClass = /^(reachability_check|pointer_arithmetic|pointer_primitives|code_coverage)$/;
const spoilsTheRest =
  /unwinding assertion|is not currently supported by Kani|^undefined function should be unreachable$/;

/** The name that Kani shows for one of CBMC's properties. */
export function nameOf({ id, location }: CbmcResult): string {
  const owner = location?.function;
  if (/^_(R|ZN)[\w$.]*\.recursion$/.test(id)) return `${owner ?? id.replace(/\.recursion$/, '')}.recursion.1`;
  return id.replace(
    /^(_(?:R|ZN)[\w$]+)\.(\d+)$/,
    (_, mangled: string, number: string) => `${owner ?? mangled}.missing_definition.${number}`,
  );
}

/** With `--output-format old`, Kani passes on CBMC's results and its own verdict means nothing. This applies its rules. */
export function reportOf(name: string, output: CbmcOutput, shouldPanic: boolean): HarnessReport {
  const { results, damage, status, errors, warnings } = output;
  // A result that passes has no description in XML, but the check of its reach is at the same place.
  const isDescribed = results.every(({ description }) => description);
  const keyOf = ({ description = '', location }: CbmcResult): string | undefined =>
    isDescribed ? checkId.exec(description)?.[1] : JSON.stringify(location);
  const reach = groupBy(
    results.filter(({ id }) => classOf(id) === 'reachability_check'),
    keyOf,
  );
  const shown = results.filter(
    ({ id, status: own }) => !hiddenClass.test(classOf(id)) && (classOf(id) !== 'sanity_check' || own !== 'SUCCESS'),
  );
  const isSpoilt = shown.some((result) => result.status === 'FAILURE' && spoilsTheRest.test(result.description ?? ''));

  const statusOf = (result: CbmcResult): string => {
    const isCover = classOf(result.id) === 'cover';
    if (result.status !== 'SUCCESS') return isCover && result.status === 'FAILURE' ? 'SATISFIED' : result.status;
    if (isSpoilt) return 'UNDETERMINED';
    const isTagged = isDescribed
      ? checkId.test(result.description ?? '')
      : isCover || classOf(result.id) === 'assertion';
    if (isTagged && reach.get(keyOf(result))?.every((check) => check.status === 'SUCCESS')) return 'UNREACHABLE';
    return isCover ? 'UNSATISFIABLE' : 'SUCCESS';
  };
  const checks = shown.map((result): Check => ({
    name: nameOf(result),
    status: statusOf(result),
    description:
      result.description?.replace(checkId, '').replace(/^(dereference failure: .*?) in .*/s, '$1') ??
      classOf(nameOf(result)).replaceAll('_', ' '),
    location: result.location,
  }));
  const failures = checks.filter((check) => check.status === 'FAILURE');
  const isSuccess = shouldPanic
    ? failures.length > 0 && failures.every((check) => classOf(check.name) === 'assertion')
    : failures.length === 0;
  const verdict = !damage && status ? { isSuccess, remark: shouldPanic ? 'should panic' : '' } : undefined;
  return { name, binary: output.binary, checks, verdict, lines: [...errors, ...warnings].map(({ text }) => text) };
}

/** A run for one property has no checks of reach, though every assertion has one. */
export const isWholeRun = ({ results }: CbmcOutput): boolean =>
  results.length !== 1 &&
  (results.some(({ id }) => classOf(id) === 'reachability_check') ||
    !results.some(({ id, description }) =>
      description ? checkId.test(description) : /^(assertion|cover)$/.test(classOf(id)),
    ));
