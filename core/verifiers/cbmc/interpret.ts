import { type CbmcOutput, isOfJava, type ListedProperty, type Message } from '../../formats/cbmc-output';
import { isBuiltIn } from '../../model/location';
import type { Property } from '../../model/property';
import { type BuildError, type Outcome, type Warning, withoutProperties } from '../../model/run';
import type { SourceLocator } from '../../source/locator';
import { boundUnchecked, judge, undecided } from '../verdict';
import type { Exit } from '../verifier';
import { missingBody, toProperties } from './properties';

const bodyWarning = /no body for function '?(?!nondet_)([^\s']+)/;
const outOfMemory = /out of memory|bad_alloc|OutOfMemory/i;
const lessMemory = 'Lower the unwinding bound or the sizes in the harness, or run fewer proofs at once.';

/** The outcome of a process that ended in some way that its output cannot tell, if it did. */
export function interpretExit(
  { code, signal, stderr, timedOutAfter }: Exit,
  output: CbmcOutput | undefined,
  tool = 'CBMC',
): Outcome | undefined {
  if (timedOutAfter)
    return withoutProperties(
      'inconclusive',
      `${tool} timed out after the Makefile's ${timedOutAfter} s. Raise CBMC_TIMEOUT.`,
    );
  if (output && !output.damage && (code === 0 || code === 10 || output.errors.length > 0)) return undefined;
  if (outOfMemory.test(stderr)) return withoutProperties('inconclusive', `${tool} ran out of memory. ${lessMemory}`);
  if (signal === 'SIGKILL' || code === 137) {
    return withoutProperties(
      'inconclusive',
      `${tool} was killed, most likely for running out of memory. ${lessMemory}`,
    );
  }
  const usage = /^Unknown option.*/m.exec(stderr)?.[0];
  if (usage)
    return withoutProperties(
      'error',
      `${tool} rejected the command. ${usage.replace(/(?<![?.])$/, '.')} Correct the options.`,
    );
  if (output?.damage && (code === 0 || code === 10)) return undefined;
  const said = (/^Reason: (.*)/m.exec(stderr)?.[1] ?? stderr.trim().split('\n').at(-1))?.trim().replace(/\.$/, '');
  const ending = signal ? `crashed (${signal})` : code === 0 ? 'wrote no XML' : `crashed (exit code ${code})`;
  return withoutProperties(
    'error',
    `${tool} ${ending}${said ? `: ${said}` : ''}. Run the logged command in a terminal to see more.`,
  );
}

export async function interpretOutput(
  output: CbmcOutput,
  listed: readonly ListedProperty[],
  locator: SourceLocator,
): Promise<Outcome> {
  const tool = isOfJava(output) ? 'JBMC' : 'CBMC';
  // With `--stop-on-fail`, a pass names no property.
  const passed = output.status === 'SUCCESS' && output.results.length === 0;
  const results = passed ? listed.map((property) => ({ ...property, status: 'SUCCESS' })) : output.results;
  // CBMC 5 gives a result no place unless it has a trace.
  const places = new Map(listed.map(({ id, location }) => [id, location]));
  const placed = results.map((result) => ({ ...result, location: result.location ?? places.get(result.id) }));
  const properties = await toProperties(placed, listed, locator);
  const outcome = { ...judge(properties, missingBodies(output, properties)), usage: output.usage };
  const incomplete = (reason: string): Outcome => undecided({ ...outcome, warnings: [] }, reason);

  if (output.errors.some(({ text }) => outOfMemory.test(text)))
    return incomplete(`${tool} ran out of memory. ${lessMemory}`);
  if (output.errors.length > 0 && output.status !== 'SUCCESS' && output.status !== 'FAILURE') {
    return interpretErrors(output.errors, locator, tool);
  }
  if (output.damage) return incomplete(`${tool}'s output is incomplete: ${output.damage}. Run the proof again.`);
  if (!output.status) return incomplete(`${tool}'s output holds no verdict. Use the output of a verification run.`);
  if (outcome.verdict === 'verified' && output.status !== 'SUCCESS') {
    return incomplete(
      `${tool}'s verdict is ${output.status}, though it names no failed property. Run the proof again.`,
    );
  }
  return outcome;
}

/** The output as it would be if some functions were not meant to have a body. CBMC 6 misses one even for a cover. */
export function withoutBodiless(output: CbmcOutput, mayLackBody: (name: string) => boolean): CbmcOutput {
  // A native method of Java's gives the same value each time, so nothing is proved about its callers.
  if (isOfJava(output)) return output;
  const isAllowed = (name: string | undefined): boolean => isAllowedBodiless(name, mayLackBody);
  const results = output.results.filter(({ id }) => !isAllowed(missingBody(id)));
  const warnings = output.warnings.filter(({ text }) => !isAllowed(bodyWarning.exec(text)?.[1]));
  const hasFailure = (some: CbmcOutput['results']): boolean => some.some(({ status }) => status === 'FAILURE');
  const isCleared = output.status === 'FAILURE' && hasFailure(output.results) && !hasFailure(results);
  return { ...output, results, warnings, status: isCleared ? 'SUCCESS' : output.status };
}

export const isAllowedBodiless = (name: string | undefined, mayLackBody: (name: string) => boolean): boolean =>
  !!name && (name === '__CPROVER_cover' || mayLackBody(name));

/** cbmc-viewer is told of functions that are expected to be missing. That silences a warning, but not a failure. */
export function withoutWarningsOf(output: CbmcOutput, expected: readonly string[] = []): CbmcOutput {
  return {
    ...output,
    warnings: output.warnings.filter(({ text }) => !expected.includes(bodyWarning.exec(text)?.[1] ?? '')),
  };
}

export function withUncheckedBounds(outcome: Outcome, { warnings }: CbmcOutput): Outcome {
  const warns = (text: string): boolean => warnings.some((warning) => warning.text.includes(text));
  if (warns('Use --unwinding-assertions')) return boundUnchecked(outcome, '--no-unwinding-assertions');
  return warns('Depth-bounded') ? boundUnchecked(outcome, '--depth') : outcome;
}

function missingBodies(output: CbmcOutput, properties: readonly Property[]): Warning[] {
  const warning = (callee: string | undefined, location?: Property['location']): Warning[] => {
    const message = `${callee} has no body, so it does nothing and may return anything. Add its source file or a stub, or list it in cbmc.allowMissingBodies.`;
    return callee ? [{ kind: 'missing-body', message, location }] : [];
  };
  return [
    // CBMC 6 fails a property, where CBMC 5 only warns.
    ...properties.flatMap(({ id, status, location }) =>
      status === 'failed' ? warning(missingBody(id), location) : [],
    ),
    ...output.warnings.flatMap(({ text }) => warning(bodyWarning.exec(text)?.[1])),
  ];
}

export async function interpretErrors(
  errors: readonly Message[],
  locator: SourceLocator,
  tool = 'CBMC',
): Promise<Outcome> {
  const buildErrors: BuildError[] = [];
  for (const { text, location: recorded } of errors) {
    // The preprocessor's lines come one by one, all as errors.
    if (/^In file included from|^\s+from |: (warning|note): /.test(text)) continue;
    const location = await locator.localise(recorded);
    const message = text.replace(/^.*?:\d+:\d+: (fatal )?error: /, '').trim();
    if (location && !isBuiltIn(location.file)) buildErrors.push({ message, location });
  }
  const cause = buildErrors[0]?.message ?? errors[0]?.text ?? '';
  const sentence = cause
    .replace(/^Invalid User Input\s*/, '')
    .replace(/\s*\n\s*/g, '; ')
    .replace(/\.$/, '');
  const isBuild =
    errors.some(({ text }) => /(PARSING|CONVERSION) ERROR/.test(text)) || errors.every(({ location }) => location);
  const advice = /No such file|file not found/.test(cause)
    ? ' Add its folder with "// proofscope: -I FOLDER" above the harness, or to INCLUDES in its Makefile.'
    : '';
  const reason = `${isBuild ? 'The harness does not compile' : `${tool} stopped with an error`}: ${sentence}.${advice}`;
  return { ...withoutProperties('error', reason), buildErrors };
}
