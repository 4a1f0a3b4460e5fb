import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import type { SourceHarness } from '../../model/harness';
import { UserError } from '../../model/user-error';
import { shortPath } from '../../source/paths';
import { type Crate, localDependencies, locateInCrate } from '../../source/rust/crates';
import { manifestName } from '../../source/rust/manifest';
import { readText } from '../../source/text';
import { commentArgs } from '../comment-options';
import type { Command, Tool, Workplace } from '../verifier';
import { findProofFunctions, type KaniFunction } from './harnesses';
import { featuresUsedIn, mergeOptions, type Options } from './options';
import { cargoKaniTool, kaniTool } from './tool';

/** How Kani is started on one crate. */
export interface Build extends Options {
  crate: Crate;
  tool: Tool;
  cwd: string;
  /** What Kani's paths into the crate start from. */
  directory: string;
  /** The arguments that pick the crate. */
  selection: string[];
  /** Where Kani's files go, so that none is left beside the sources. */
  targetFolder: string;
  inputs: Map<string, string>;
}

export interface Plan extends Build {
  /** Missing for a harness that a macro makes. */
  definition?: KaniFunction;
}

export async function plan(harness: SourceHarness, workplace: Workplace): Promise<Plan> {
  const text = readText(harness.file);
  if (text === undefined) throw new UserError(`${harness.file} cannot be read. Check that it still exists.`);
  const definition = (await findProofFunctions(harness.file, text)).find(({ name }) => name === harness.name);
  const args = [...workplace.project.argsFor('kani', harness.name), commentArgs(definition?.item?.comments ?? [])];
  return { ...(await planBuild(harness.file, workplace, args, definition?.presence === 'in tests')), definition };
}

export async function planBuild(
  file: string,
  workplace: Workplace,
  args: string[][],
  isInTests = false,
): Promise<Build> {
  const { crate } = await locateInCrate(file);
  const inputs = readInputs([crate, ...(await localDependencies(crate))]);
  const options = mergeOptions([...args, workplace.options.args ?? []]);
  const needsTests = (isInTests || crate.cargo?.target.kind === 'test') && !options.kani.includes('--tests');
  const { selection, ...place } = crate.cargo ? inPackage(crate.cargo) : onItsOwn(crate, workplace.project.root);
  return {
    ...options,
    ...place,
    crate,
    inputs,
    features: [...new Set([...featuresUsedIn(inputs.values()), ...options.features])],
    selection: needsTests ? [...selection, '--tests'] : selection,
    targetFolder: workplace.buildFolder(crate.cargo?.workspace.folder ?? crate.root),
  };
}

type Place = Pick<Build, 'tool' | 'cwd' | 'directory' | 'selection'>;

function onItsOwn({ root }: Crate, folder: string): Place {
  return { tool: kaniTool, cwd: folder, directory: folder, selection: [shortPath(folder, root).replace(/^-/, './-')] };
}

/**
 * Kani reads its settings from the manifest of the folder that it starts in, and no other. So a
 * member that has its own is run in its folder, and one that has none gets the workspace's.
 */
function inPackage({ target, manifest, workspace }: NonNullable<Crate['cargo']>): Place {
  const { name = '', hasKaniSettings, targets = [] } = manifest.package ?? {};
  const isApart = hasKaniSettings || workspace.package?.hasKaniSettings || existsSync(join(manifest.folder, '.cargo'));
  const cwd = isApart ? manifest.folder : workspace.folder;
  const hasOthers = cwd === workspace.folder && (workspace.workspace?.hasMembers || cwd !== manifest.folder);
  const hasSiblings = targets.some((other) => other.root !== target.root && other.kind !== 'test');
  const own = target.kind === 'lib' ? ['--lib'] : ['--bin', target.name];
  const selection = [...(hasOthers ? ['-p', name] : []), ...(hasSiblings && target.kind !== 'test' ? own : [])];
  return { tool: cargoKaniTool, cwd, directory: workspace.folder, selection };
}

function readInputs(crates: Crate[]): Map<string, string> {
  const paths = new Set(
    crates.flatMap(({ files, cargo }) => [
      ...files.keys(),
      ...(cargo ? [cargo.manifest, cargo.workspace].map(({ folder }) => join(folder, manifestName)) : []),
      ...(cargo ? [join(cargo.manifest.folder, 'build.rs')] : []),
    ]),
  );
  const inputs = new Map<string, string>();
  for (const path of paths) {
    const text = readText(path);
    if (text === undefined) continue;
    inputs.set(path, text);
    for (const [, included = ''] of text.matchAll(/\binclude(?:_str|_bytes)?!\s*\(\s*"([^"]+)"/g))
      paths.add(resolve(dirname(path), included));
  }
  return inputs;
}

/** `--cbmc-args` takes all that follows it. */
export function commandOf(
  build: Build,
  harnesses: readonly string[],
  more: string[] = [],
  forCbmc: string[] = [],
): Command {
  const cbmc = [...forCbmc, ...build.cbmc];
  const features = new Set([...build.features, ...more.filter((_, index) => more[index - 1] === '-Z')]);
  const flags = more.filter((word, index) => word !== '-Z' && more[index - 1] !== '-Z' && !build.kani.includes(word));
  const args = [
    ...build.selection,
    ...[...features].flatMap((feature) => ['-Z', feature]),
    ...harnesses.flatMap((name) => ['--harness', name]),
    ...(harnesses.length > 0 ? ['--exact'] : []),
    ...build.kani,
    ...['--target-dir', build.targetFolder],
    ...flags,
    ...(cbmc.length > 0 ? ['--cbmc-args', ...cbmc] : []),
  ];
  return { tool: build.tool, args, cwd: build.cwd };
}

/** Kani gives the crate's own files from the workspace's root, and all others from where it runs. */
export function pathIn({ cwd, directory }: Build, recorded: string): string {
  const isOwn = recorded.replaceAll('\\', '/').startsWith(`${relative(directory, cwd).split(sep).join('/')}/`);
  return resolve(isOwn ? directory : cwd, recorded);
}
