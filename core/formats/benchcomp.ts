import { parse } from 'yaml';
import type { Measurement } from '../model/measurement';
import { messageOf, UserError } from '../model/user-error';
import { type Fields, number, object } from './json/fields';

/**
 * The measurements in benchcomp's `result.yaml`, or in the file of one suite, by variant. Gives nothing
 * for another text. It is read as plain data, so nothing in a configuration is ever evaluated.
 */
export function parseBenchcomp(file: string, text: string): Map<string, Measurement[]> | undefined {
  if (!/^\s*\{?\s*"?(benchmarks|variants|metrics)"?\s*:/m.test(text)) return undefined;
  let root: Fields;
  try {
    root = object(parse(text, { logLevel: 'error' }));
  } catch (error) {
    throw new UserError(`${file} is not valid YAML: ${messageOf(error).split('\n')[0]} Have benchcomp write it again.`);
  }
  if (!root.benchmarks && root.variants)
    throw new UserError(`${file} is a configuration of benchcomp's. Give the result.yaml that it writes.`);
  if (!root.benchmarks) return undefined;
  const variants = new Map<string, Measurement[]>();
  for (const [name, benchmark] of Object.entries(object(root.benchmarks))) {
    const own = object(benchmark).variants ?? { [String(root.variant_id)]: benchmark };
    for (const [variant, measured] of Object.entries(object(own)))
      variants.set(variant, [...(variants.get(variant) ?? []), measurementOf(name, object(object(measured).metrics))]);
  }
  return variants;
}

function measurementOf(name: string, metrics: Fields): Measurement {
  const { success } = metrics;
  return {
    key: name,
    name,
    verdict: success === undefined ? 'inconclusive' : success === true ? 'verified' : 'failed',
    failed: [],
    seconds: number(metrics.verification_time),
    usage: {
      symexSeconds: number(metrics.symex_runtime),
      solverSeconds: number(metrics.solver_runtime),
      programSteps: number(metrics.number_program_steps),
      conditions: number(metrics.number_vccs),
    },
  };
}

/** What a custom parser of benchcomp's prints, with the names that Kani's own parser gives its metrics. */
export function toBenchcomp(measurements: readonly Measurement[]): object {
  const benchmarks = measurements.map(({ key, verdict, seconds, usage = {} }) => {
    const metrics = {
      success: verdict === 'verified',
      verification_time: seconds,
      solver_runtime: usage.solverSeconds,
      symex_runtime: usage.symexSeconds,
      number_vccs: usage.conditions,
      number_program_steps: usage.programSteps,
      peak_memory: usage.peakMemory,
    };
    return [
      key,
      { metrics: Object.fromEntries(Object.entries(metrics).filter(([, value]) => value !== undefined)) },
    ] as const;
  });
  const names = benchmarks.flatMap(([, { metrics }]) => Object.keys(metrics));
  return { metrics: Object.fromEntries(names.map((name) => [name, {}])), benchmarks: Object.fromEntries(benchmarks) };
}
