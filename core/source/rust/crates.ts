import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { isFile } from '../locator';
import { type TreeReader, treeReader } from '../parser';
import { isInside } from '../paths';
import { readText } from '../text';
import { type Presence, within } from './attributes';
import { plainName } from './expressions';
import { findInclusions, findModules, type ModuleDeclaration } from './items';
import { type Manifest, manifestName, readManifest, type Target } from './manifest';

export interface ModuleFile {
  file: string;
  /** The module's path within its crate. */
  module: string[];
  presence: Presence;
}

/** What is compiled together: a target of a package, or a file on its own with its modules. */
export interface Crate {
  /** As the compiler spells it. */
  name: string;
  root: string;
  files: Map<string, ModuleFile>;
  cargo?: { target: Target; manifest: Manifest; workspace: Manifest };
}

/** How far above a loose file its crate's root is looked for. */
const deepestLooseModule = 3;

/** The crate that a file is compiled in, and its place there. */
export async function locateInCrate(file: string): Promise<{ crate: Crate; place: ModuleFile }> {
  const read = await treeReader('rust');
  const manifest = manifestsAbove(dirname(file)).find((candidate) => candidate.package);
  const targets = manifest?.package?.targets ?? [];
  const own = targets.find(({ root }) => root === file);
  for (const target of own ? [own] : targets) {
    const crate = manifest && crateOfTarget(read, target, manifest);
    const place = crate?.files.get(file);
    if (crate && place) return { crate, place };
  }
  // A module that a macro declares is not seen, but is usually where its name says.
  const main = targets.find(({ kind, root }) => kind !== 'test' && isInside(dirname(root), file));
  if (manifest && main && dirname(main.root) !== manifest.folder) {
    const module = relative(dirname(main.root), file)
      .replace(/([\\/]mod)?\.rs$/, '')
      .split(sep);
    const [crate, place] = [crateOfTarget(read, main, manifest), { file, module, presence: 'perhaps' as const }];
    crate.files.set(file, place);
    return { crate, place };
  }
  return looseCrateOf(read, file);
}

/** The folder of the workspace or the package that a file is built in, if it is in one. */
export function buildRootOf(file: string): string | undefined {
  const manifests = manifestsAbove(dirname(file));
  return (manifests.find(({ workspace }) => workspace) ?? manifests[0])?.folder;
}

/** The crates of all packages below a folder. */
export async function cratesIn(folder: string): Promise<Crate[]> {
  const [read, { sourcesBelow }] = await Promise.all([treeReader('rust'), import('../walk')]);
  const manifests = (await sourcesBelow(folder, ['toml'])).filter((file) => basename(file) === manifestName);
  return manifests
    .flatMap((file) => readManifest(dirname(file)) ?? [])
    .flatMap((manifest) => manifest.package?.targets.map((target) => crateOfTarget(read, target, manifest)) ?? []);
}

/** The libraries on this machine that a crate can use, directly or not. */
export async function localDependencies({ cargo }: Crate): Promise<Crate[]> {
  if (!cargo) return [];
  const read = await treeReader('rust');
  const folders = new Set([cargo.manifest.folder, ...cargo.workspace.pathDependencies]);
  const crates: Crate[] = [];
  for (const folder of folders) {
    const manifest = readManifest(folder);
    const library = manifest?.package?.targets.find(({ kind }) => kind === 'lib');
    for (const dependency of manifest?.pathDependencies ?? []) folders.add(dependency);
    if (manifest && library && library.root !== cargo.target.root) crates.push(crateOfTarget(read, library, manifest));
  }
  return crates;
}

function manifestsAbove(folder: string): Manifest[] {
  const above = dirname(folder) === folder ? [] : manifestsAbove(dirname(folder));
  return [readManifest(folder) ?? [], above].flat();
}

const crateName = (name: string): string => name.replace(/[^\p{L}\p{N}]/gu, '_');

function crateOfTarget(read: TreeReader, target: Target, manifest: Manifest): Crate {
  const nearest = manifestsAbove(manifest.folder).find(({ workspace }) => workspace);
  const isMember = nearest && !nearest.workspace?.excluded.some((folder) => isInside(folder, manifest.folder));
  return {
    name: crateName(target.name),
    root: target.root,
    files: filesFrom(read, target.root),
    cargo: { target, manifest, workspace: isMember ? nearest : manifest },
  };
}

function looseCrateOf(read: TreeReader, file: string): { crate: Crate; place: ModuleFile } {
  const loose = (root: string): Crate => ({
    name: crateName(basename(root, '.rs')),
    root,
    files: filesFrom(read, root),
  });
  let found = { crate: loose(file), place: { file, module: [], presence: 'always' } as ModuleFile };
  for (
    let [folder, level] = [dirname(file), 0];
    level < deepestLooseModule;
    [folder, level] = [dirname(folder), level + 1]
  ) {
    for (const root of rustFilesIn(folder).filter((other) => other !== file && modulesOf(read, other).length > 0)) {
      const crate = loose(root);
      const place = crate.files.get(file);
      if (place && place.module.length > found.place.module.length) found = { crate, place };
    }
  }
  return found;
}

function rustFilesIn(folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) => (name.endsWith('.rs') ? join(folder, name) : []));
  } catch {
    return [];
  }
}

function filesFrom(read: TreeReader, root: string): Map<string, ModuleFile> {
  const files = new Map<string, ModuleFile>();
  /** @param home the folder of the module's own modules */
  const add = (place: ModuleFile, home: string): void => {
    if (files.has(place.file) || place.presence === 'never') return;
    files.set(place.file, place);
    for (const { name, module, folders, presence, file: given } of modulesOf(read, place.file)) {
      const inner = resolve(home, ...folders, plainName(name ?? ''));
      const file = given
        ? resolve(folders.length > 0 ? dirname(inner) : dirname(place.file), given)
        : [`${inner}.rs`, join(inner, 'mod.rs')].find(isFile);
      if (!file || !isFile(file)) continue;
      const path = [...place.module, ...module, ...(name ? [name] : [])];
      add({ file, module: path, presence: within(place.presence, presence) }, given ? dirname(file) : inner);
    }
  };
  add({ file: root, module: [], presence: 'always' }, dirname(root));
  return files;
}

/** Each harness of a crate needs the crate's modules, and parsing is what takes the time. */
const declarations = new Map<string, { version: string; modules: ModuleDeclaration[] }>();

function modulesOf(read: TreeReader, file: string): ModuleDeclaration[] {
  const { mtimeMs, size } = statSync(file, { throwIfNoEntry: false }) ?? {};
  const [version, known] = [`${mtimeMs} ${size}`, declarations.get(file)];
  if (known?.version === version) return known.modules;
  const text = readText(file) ?? '';
  const modules = /\bmod\s+\S+\s*;|\binclude!/.test(text)
    ? read(text, (root) => [...findModules(root), ...findInclusions(root)])
    : [];
  declarations.set(file, { version, modules });
  return modules;
}
