import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { errorsIn } from '../../../formats/cbmc-text/locations';
import type { BuildSteps } from '../../../model/project';
import { type Outcome, withoutProperties } from '../../../model/run';
import { UserError } from '../../../model/user-error';
import { SourceLocator } from '../../../source/locator';
import { shortPath } from '../../../source/paths';
import { readText } from '../../../source/text';
import type { Omission } from '../../verdict';
import type { Command, Job } from '../../verifier';
import { interpretErrors } from '../interpret';
import { isSource, type Option, toArgs } from '../options';
import { besideCbmc } from '../tool';
import { omissionsOfStep } from '../warnings';
import { lostInBuild, typeFlags } from './entry-options';

/** Ends a run before CBMC has started. */
export class BuildFailure extends Error {
  constructor(readonly outcome: Outcome) {
    super(outcome.reason);
  }
}

/** The folder for a run's goto binaries. It goes when the run ends. */
export const gotoFolder = (job: Job): string => job.scratchFile('gotos');

/** Gives what the step says that it has left out of the program. */
export async function runStep(
  job: Job,
  title: string,
  command: Command,
  goesOnAfter: number[] = [],
): Promise<Omission[]> {
  const chunks: Buffer[] = [];
  const onErrorOutput = (chunk: Buffer): void => void chunks.push(chunk);
  const { code, signal, stderr, timedOutAfter } = await job.execute({ ...command, onErrorOutput });
  if (code === 0 || (code !== null && goesOnAfter.includes(code)))
    return omissionsOfStep(title, Buffer.concat(chunks).toString());
  if (timedOutAfter)
    throw new BuildFailure(
      withoutProperties('inconclusive', `The step "${title}" timed out after ${timedOutAfter} s.`),
    );
  const logged = stderr.trim() || !command.output ? '' : (readText(command.output) ?? '').slice(-4000);
  const lines = `${stderr}\n${logged}`.split(/\r?\n/).filter((line) => line.trim());
  const errors = errorsIn(lines, command.cwd);
  if (errors.some(({ location }) => location))
    throw new BuildFailure(await interpretErrors(errors, new SourceLocator({ folders: [job.project.root] })));
  const said = (
    lines.find((line) => /^Reason: |not found|Unknown option|\*\*\* |error/i.test(line)) ??
    // What a program said last before it crashed is seldom the cause.
    (signal ? undefined : lines.at(-1))
  )?.trim();
  const cause = said?.replace(/^Reason: |\.$/g, '') ?? (signal ? `it was ended by ${signal}` : `exit code ${code}`);
  const advice = /option .--object-bits/.test(cause)
    ? 'Starter kits before 2.11 are for CBMC 5. Update the kit, or set "make": { "COMPILE_FLAGS": "-Wall" } in proofscope.json.'
    : 'Run its logged command to see more.';
  throw new BuildFailure(withoutProperties('error', `The step "${title}" failed: ${cause}. ${advice}`));
}

/** A source with the options that it alone is compiled with. */
export interface Unit {
  file: string;
  options: Option[];
}

/** They have it tell its macros, its includes and its search path. */
export const preprocessOnly = ['-E', '-dD', '-dI', '-Wp,-v', '-w'];
const compilerFlags = ['-I', '-D', '--include'];
const forCompiler = ({ flag }: Option): boolean => !flag || compilerFlags.includes(flag);
export const compilerArgs = (options: Option[]): string[] =>
  toArgs(options).map((word) => (word === '--include' ? '-include' : word));

export interface Built {
  /** The binary comes first. */
  options: Option[];
  preprocessors: Command[];
  omissions: Omission[];
}

/** Runs goto-instrument on a binary, once for each list of arguments. */
export async function instrument(job: Job, built: Built, steps: readonly string[][]): Promise<Built> {
  const [{ root }, folder] = [job.project, gotoFolder(job)];
  const omissions = [...built.omissions];
  let binary = built.options[0]?.value ?? '';
  for (const [index, given] of steps.entries()) {
    const args = [
      ...given.map((word) => word.replaceAll('${harness}', job.harness.name)),
      ...[binary, (binary = shortPath(root, join(folder, `instrumented-${index + 1}.goto`)))],
    ];
    const command = { tool: besideCbmc('goto-instrument'), args, cwd: root, output: join(folder, 'step.log') };
    omissions.push(...(await runStep(job, 'goto-instrument', command)));
  }
  return { ...built, options: [{ value: binary }, ...built.options.slice(1)], omissions };
}

/** Makes the goto binary of a harness, and gives the options that CBMC then still needs. */
export async function buildBinary(job: Job, options: Option[], steps: BuildSteps, units: Unit[]): Promise<Built> {
  const { project, harness } = job;
  const folder = gotoFolder(job);
  mkdirSync(folder, { recursive: true });
  const path = (name: string): string => shortPath(project.root, join(folder, name));
  const commandOf = (program: string, args: string[]): Command => ({
    tool: besideCbmc(program),
    args: args.map((word) => word.replaceAll('${harness}', harness.name)),
    cwd: project.root,
  });
  const run = (program: string, args: string[]): Promise<unknown> =>
    runStep(job, program, { ...commandOf(program, args), output: join(folder, 'step.log') });
  const preprocessors: Command[] = [];

  const binary = steps.binary ?? path('linked.goto');
  if (steps.binary && !existsSync(resolve(project.root, steps.binary)))
    throw new UserError(
      `The goto binary ${steps.binary} does not exist. Build it, or correct "binary" in proofscope.json.`,
    );
  if (!steps.binary) {
    const machine = typeFlags(options);
    const those = (...flags: string[]): string[] =>
      compilerArgs(options.filter(({ flag = '' }) => flags.includes(flag)));
    const shared = [...(steps.compile ?? []), ...machine, ...those('-I', '--include')];
    // Given several sources at once, goto-cc exports their static functions only after it has linked them.
    const all =
      units.length > 0 ? units : options.flatMap(({ flag, value = '' }) => (flag ? [] : { file: value, options: [] }));
    const objects = all.map((_, index) => path(`unit-${index}.goto`));
    for (const [index, unit] of all.entries()) {
      const [flags, file] = [
        [...shared, ...compilerArgs(unit.options), ...those('-D')],
        shortPath(project.root, unit.file),
      ];
      // Without `--function`, goto-cc drops a static function that nothing calls.
      await run('goto-cc', [...flags, '--function', harness.name, '-c', file, '-o', objects[index] ?? '']);
      if (isSource(file) && !file.endsWith('.i'))
        preprocessors.push(commandOf('goto-cc', [...flags, ...preprocessOnly, file]));
    }
    await run('goto-cc', [...machine, '--function', harness.name, ...objects, '-o', binary]);
  }
  // Setting the entry point again would undo what was done to it, but a ready binary may have another.
  const keepsEntry = steps.binary && !steps.instrument?.length;
  const rest = options.filter((one) => !forCompiler(one) && (keepsEntry || one.flag !== '--function'));
  const omissions = (steps.binary ? [] : lostInBuild(options)).map((flag) => ({
    kind: 'build-flags',
    message: `goto-cc has no ${flag}, so the program is built without it. Name the machine with --16, --32, --winx64 or --big-endian.`,
  }));
  return instrument(job, { options: [{ value: binary }, ...rest], preprocessors, omissions }, steps.instrument ?? []);
}
