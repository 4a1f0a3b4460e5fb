import { existsSync, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { only } from '../../model/collections';
import { parseMethod } from '../../model/java-names';
import { UserError } from '../../model/user-error';
import { isFile } from '../../source/locator';
import { readText } from '../../source/text';
import { BuildFailure } from '../cbmc/build/steps';
import { mergeOptions, type Option, parseOptions, without } from '../cbmc/options';
import type { Plan } from '../cbmc/tool';
import { slicing } from '../cbmc/unsound';
import { commentArgs } from '../comment-options';
import type { Job } from '../verifier';
import { type Compilation, compile, java8 } from './compile';
import { findProofMethods, type ProofMethod } from './harnesses';
import { type Source, sourcesFor } from './sources';
import { missingSupport } from './support';
import { jbmcTool } from './tool';

export interface JavaPlan extends Plan {
  entry: ProofMethod;
  /** The sources of the classes that are verified, the harness's first. */
  own: Source[];
  /** What else those were compiled with, to compile them again. */
  build: Omit<Compilation, 'name'>;
  /** What follows their classes on JBMC's class path. */
  libraries: string[];
}

export async function plan(job: Job): Promise<JavaPlan> {
  const { harness, project } = job;
  const text = readText(harness.file);
  if (text === undefined) throw new UserError(`${harness.file} cannot be read. Check that it still exists.`);
  const entry = (await findProofMethods(text, project)).find(({ name }) => name === harness.name);
  if (!entry) throw new UserError(`${harness.file} no longer defines ${harness.name}. Pick another harness.`);
  const words = [...project.argsFor('jbmc', harness.name), commentArgs(entry.method.comments), job.options.args ?? []];
  const given = words.flatMap((args) => parseOptions(args));
  const isClasspath = ({ flag }: Option): boolean => flag === '--classpath' || flag === '--cp';
  const classpath = existing(
    [...project.java.classpath, ...given.filter(isClasspath).flatMap(({ value = '' }) => value.split(delimiter))],
    project.root,
  );

  const sources = await sourcesFor(harness.file, text, project);
  const { api, platform } = await missingSupport(sources, classpath);
  const build = { sources: [...sources, ...api], classpath, args: project.java.javac };
  const support =
    platform[0] && compile(job, { name: 'support', sources: platform, classpath: [], compilesAll: true, args: java8 });
  const compiled = project.java.compiles ? await compile(job, { name: 'proof', ...build }) : undefined;
  const interfaces = await support;
  const failure = compiled && 'failure' in compiled && compiled.failure;
  const classes = compiled && 'classes' in compiled ? [compiled.classes] : [];
  const classFile = ({ path }: Source): string | undefined =>
    [...classes, ...classpath].map((folder) => join(folder, path.replace(/java$/, 'class'))).find(isFile);
  // A file that holds no class of its own name may have been compiled all the same.
  const own = sources.filter((source, index) => index === 0 || failure || classFile(source));
  const archives = classpath.filter(isFile).map((file) => [file, readText(file) ?? ''] as const);
  const inputs = new Map([...own.map((source) => [source.file, source.text] as const), ...archives]);
  job.dependOn(inputs);
  if (failure) throw new BuildFailure(failure);
  if (!compiled) for (const source of own) refuseIfStale(source, classFile(source) ?? archives[0]?.[0]);

  const libraries = [...classpath, ...(interfaces && 'classes' in interfaces ? [interfaces.classes] : [])];
  const paths = { flag: '--classpath', value: [...classes, ...libraries].join(delimiter) };
  return {
    tool: jbmcTool,
    cwd: project.root,
    options: mergeOptions([
      { value: await symbolOf(entry, paths, job) },
      paths,
      { flag: '--unwinding-assertions' },
      // The debugger takes no sliced trace of Java.
      ...without(given, '--classpath', '--cp', ...slicing),
    ]),
    lacksCover: true,
    lacksExport: true,
    sources: own.map(({ file }) => file),
    inputs,
    copies: Object.fromEntries(sources.map(({ path, file }) => [path, file])),
    entry,
    own,
    build: { ...build, args: compiled && 'args' in compiled ? compiled.args : build.args },
    libraries,
  };
}

/** JBMC passes over an entry that does not exist, and then takes its methods to do nothing. */
function existing(entries: readonly string[], root: string): string[] {
  const paths = entries.map((entry) => resolve(root, entry));
  const missing = paths.find((path) => !existsSync(path));
  if (missing)
    throw new UserError(`${missing} is on the class path but does not exist. Build it, or correct the path.`);
  return paths;
}

function refuseIfStale({ file }: Source, compiled: string | undefined): void {
  if (compiled && statSync(compiled).mtimeMs >= statSync(file).mtimeMs) return;
  const state = compiled ? `is newer than ${compiled}` : 'has no class on the class path';
  throw new UserError(`${file} ${state}. Build the project, or remove jbmc.compile from proofscope.json.`);
}

/** An overloaded method needs its descriptor, and JBMC lists the candidates when it is left out. */
async function symbolOf({ owner, method, isOverloaded }: ProofMethod, paths: Option, job: Job): Promise<string> {
  const name = `${owner}.${method.name}`;
  if (!isOverloaded) return name;
  const args = [name, '--classpath', paths.value ?? '', '--show-properties'];
  const { stderr } = await job.execute({ tool: jbmcTool, args, cwd: job.project.root });
  const candidates = [...new Set(stderr.match(/(?<=^ +)\S+:\(\S+/gm))].filter(
    (symbol) => parseMethod(symbol)?.parameters.length === method.parameters.length,
  );
  // A type variable is erased to its bound.
  const fits = (symbol: string, isLenient: boolean): boolean =>
    !!parseMethod(symbol)?.parameters.every((type, index) => {
      const own = method.parameters[index] ?? '';
      return type === own || (isLenient && /^[A-Z]\d?\b/.test(own) && /^[A-Z]/.test(type));
    });
  const symbol =
    only(candidates.filter((one) => fits(one, false))) ?? only(candidates.filter((one) => fits(one, true)));
  if (symbol) return symbol;
  throw new UserError(`The overloads of ${name} cannot be told apart. Call the one you mean from a harness.`);
}
