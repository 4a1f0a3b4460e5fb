import { delimiter } from 'node:path';
import type { CbmcResult } from '../../formats/cbmc-output';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { groupBy } from '../../model/collections';
import type { Coverage, LineCoverage } from '../../model/coverage';
import type { Property } from '../../model/property';
import type { Outcome } from '../../model/run';
import { findMethods } from '../../source/java/methods';
import { type Probe, withProbes } from '../../source/java/probes';
import { mergeOptions, type Option, toArgs, without } from '../cbmc/options';
import { vacuous } from '../verdict';
import type { Job } from '../verifier';
import type { MayReach } from './calls';
import { compile } from './compile';
import type { JavaPlan } from './plan';

// JBMC has no `--cover`. So a copy of the program gets a call before each statement, to a method
// with an assertion that can always fail. It does fail if, and only if, the statement is reached.

export interface Reached extends Probe {
  file: string;
  isReached: boolean;
}

export interface Reach {
  probes: Reached[];
  /** The program's own assertions that fail where they stand, whatever would become of their errors. */
  failures: CbmcResult[];
}

type Probed = { classes: string; probes: Omit<Reached, 'isReached'>[] } | undefined;

/** The JVM limits the size of a class. */
const probesInClass = 2000;
const classOf = (number: number): string => `Probes${Math.floor(number / probesInClass)}`;

/** JBMC is kept from loading it, so that its method gives anything. A native one would give the same each time. */
const choice = {
  path: 'proofscope/Choice.java',
  text: 'package proofscope; class Choice { static boolean now() { return true; } }',
};

export async function compileWithProbes(job: Job, { own, build, entry }: JavaPlan): Promise<Probed> {
  const probes: NonNullable<Probed>['probes'] = [];
  const sources = [];
  for (const source of build.sources) {
    const { file } = own.find(({ path }) => path === source.path) ?? {};
    const callFor = (probe: Probe): string => {
      const number = probes.push({ ...probe, file: file ?? '' }) - 1;
      return `proofscope.${classOf(number)}.at${number}()`;
    };
    const ending = file === job.harness.file ? entry.line : undefined;
    sources.push(file ? { ...source, text: await withProbes(source.text, callFor, ending) } : source);
  }
  for (const [name, numbers] of groupBy([...probes.keys()], classOf)) {
    const methods = numbers.map(
      (number) => `public static boolean at${number}() { if (Choice.now()) throw new AssertionError(); return true; }`,
    );
    const text = `package proofscope; public class ${name} {\n${methods.join('\n')} }`;
    sources.push({ path: `proofscope/${name}.java`, text });
  }
  const compiled = await compile(job, { ...build, name: 'probed', sources: [...sources, choice] });
  return 'classes' in compiled ? { classes: compiled.classes, probes } : undefined;
}

/** Gives nothing if the run fails. */
export async function runProbes(
  job: Job,
  { tool, cwd, libraries }: JavaPlan,
  options: readonly Option[],
  probed: Probed,
): Promise<Reach | undefined> {
  if (!probed) return undefined;
  const unwanted = ['--property', '--stop-on-fail', '--paths', '--throw-assertion-error', '--no-assertions'];
  const classpath = { flag: '--classpath', value: [probed.classes, ...libraries].join(delimiter) };
  const unloaded = { flag: '--java-no-load-class', value: 'proofscope.Choice' };
  const args = [...toArgs(mergeOptions([...without(options, ...unwanted), classpath, unloaded])), '--xml-ui'];
  const file = job.scratchFile('probes.xml');
  await job.execute({ tool, args, cwd, output: file, inBackground: true });
  const [output] = await readCbmcOutputs(file);
  if (!output?.status || output.damage || output.errors.length > 0) return undefined;
  const failed = output.results.filter(({ status }) => status === 'FAILURE');
  const numbers = new Set(
    failed.map(({ id }) => Number(/^java::proofscope\.\w+\.at(\d+):.*\.assertion/.exec(id)?.[1])),
  );
  return {
    probes: probed.probes.map((probe, number) => ({ ...probe, isReached: numbers.has(number) })),
    failures: failed.filter(({ id }) => /^java::(?!proofscope\.).*\.assertion\.\d+$/.test(id)),
  };
}

const isStatement = ({ kind }: Probe): boolean => kind !== 'end' && kind !== 'completion';
const keyOf = ({ file, line }: { file?: string; line?: number } = {}): string => `${file}:${line}`;

export function withReachability(outcome: Outcome, reach: Reach, { entry, own }: JavaPlan): Outcome {
  const probes = reach.probes.filter(isStatement);
  const byLine = groupBy(probes, keyOf);
  const isDead = ({ kind, location, status }: Property): boolean => {
    const all = byLine.get(keyOf(location)) ?? [];
    const asserting = all.filter((probe) => probe.kind === 'assertion');
    const near = kind === 'assertion' && asserting.length > 0 ? asserting : all;
    // An initialiser has no probe, and may share its line with a statement.
    if (kind !== 'assertion' && /^(new |static initiali)/.test(location?.function ?? '')) return false;
    return status === 'proved' && kind !== 'unwinding' && near.length > 0 && !near.some(({ isReached }) => isReached);
  };
  const properties = outcome.properties.map((one) => (isDead(one) ? { ...one, status: 'unreachable' as const } : one));
  const refined = { ...outcome, properties };
  if (outcome.verdict !== 'verified') return refined;
  if (comesToAnEnd(reach)) {
    const missed = probes.find(({ isUnconditional, isReached }) => isUnconditional && !isReached);
    return missed && reach.failures.length === 0 ? vacuous(refined, { file: missed.file, line: missed.line }) : refined;
  }
  const last = probes.findLast(
    ({ file, line, isReached }) => isReached && file === own[0]?.file && entry.line <= line && line <= entry.lastLine,
  );
  return vacuous(refined, last && { file: last.file, line: last.line });
}

/** An exception or an exit is an end on purpose once something has been asserted. */
function comesToAnEnd({ probes, failures }: Reach): boolean {
  const reached = probes.filter(({ isReached }) => isReached);
  const has = (wanted: Probe['kind']): boolean => reached.some(({ kind }) => kind === wanted);
  const returns = has('completion') || (has('end') && reached.some((probe) => probe.returns));
  return returns || failures.length > 0 || (has('assertion') && (has('end') || has('exit')));
}

/** A word that is in no statement, as in the initialiser of a field, is reached with its method. */
export function mayReachWith(probes: readonly Reached[], { copies }: JavaPlan): MayReach {
  const byFile = groupBy(probes, ({ file }) => file);
  return ({ file, line }, words) => {
    const holders = (byFile.get(copies?.[file] ?? '') ?? []).filter(
      (probe) => probe.line <= line && line <= probe.lastLine && words.some((word) => probe.words?.has(word)),
    );
    return holders.length === 0 || holders.some(({ isReached }) => isReached);
  };
}

export async function coverageOf(probes: readonly Reached[], { own, entry }: JavaPlan): Promise<Coverage> {
  const files = own.map(async ({ file, text }) => {
    const methods = (await findMethods(text)).map(({ classes, name, line, lastLine }) => ({
      name: [...classes, name].join('.'),
      first: line,
      last: lastLine,
    }));
    const isEntry = ({ first }: { first: number }): boolean => file === own[0]?.file && first === entry.line;
    const harnesses = methods.filter((method) => /[Hh]arness$/.test(method.name) || isEntry(method));
    // Other harnesses are no news.
    const others = harnesses.filter((method) => !isEntry(method));
    const shown = probes.filter(
      (probe) =>
        probe.file === file &&
        isStatement(probe) &&
        (probe.isReached || !others.some(({ first, last }) => first <= probe.line && probe.line <= last)),
    );
    const lines = [...groupBy(shown, ({ line }) => line)].map(([line, here]): [number, LineCoverage] => {
      const reached = here.filter(({ isReached }) => isReached).length;
      return [line, reached === here.length ? 'covered' : reached > 0 ? 'partial' : 'uncovered'];
    });
    return {
      file,
      lines: Object.fromEntries(lines),
      functions: methods.filter((method) => !others.includes(method)),
      proofCode: harnesses.filter(({ name }) => /[Hh]arness$/.test(name)).map(({ first, last }) => ({ first, last })),
    };
  });
  return { files: (await Promise.all(files)).filter(({ lines }) => Object.keys(lines).length > 0) };
}
