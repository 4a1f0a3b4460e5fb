import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { parseHarnessList, parseMetadata } from '../../formats/kani/files';
import { groupBy } from '../../model/collections';
import { treeReader } from '../../source/parser';
import { type Crate, cratesIn } from '../../source/rust/crates';
import { macroCallNaming } from '../../source/rust/items';
import { readText } from '../../source/text';
import { filesBelow } from '../../source/walk';
import type { Workplace } from '../verifier';
import { failureOf, runToEnd } from './errand';
import { type Build, commandOf, planBuild } from './plan';
import { askDialect } from './tool';

interface Made {
  name: string;
  file: string;
  line: number;
}

/** All harnesses of a file's build, as the compiler finds them. */
export async function expandMacros(file: string, workplace: Workplace): Promise<Made[]> {
  const build = await planBuild(file, workplace, workplace.project.argsFor('kani', '').slice(0, 1));
  const { cargo } = build.crate;
  const found = cargo ? await fromMetadata(build, workplace) : await fromList(build, workplace);
  const crates = cargo ? await cratesIn(cargo.workspace.folder) : [build.crate];
  const made: Made[] = [];
  for (const { crate: crateName, name } of found) {
    const crate = crates.find((one) => one.name === crateName && one.cargo?.target.kind !== 'test');
    if (crate) made.push(await locate(name, crate));
  }
  return made;
}

/** `kani list` writes into the folder that it runs in. */
async function fromList(build: Build, workplace: Workplace): Promise<{ crate: string; name: string }[]> {
  const { list } = await askDialect(build.tool, workplace);
  const file = workplace.scratchFile('kani-list.json');
  const args = (): string[] => [
    'list',
    build.crate.root,
    ...list,
    ...build.features.flatMap((feature) => ['-Z', feature]),
    '--format',
    'json',
  ];
  const ended = await runToEnd(build, () => ({ tool: build.tool, args: args(), cwd: dirname(file) }), workplace);
  const text = readText(file);
  if (text === undefined) throw await failureOf(ended, build);
  return parseHarnessList(file, text).map((name) => ({ crate: build.crate.name, name }));
}

/** A package's list would be left in the package, and names no crates. */
async function fromMetadata(own: Build, workplace: Workplace): Promise<{ crate: string; name: string }[]> {
  // The metadata of a run for some harnesses may list only those, so this build is kept apart.
  const build = {
    ...own,
    cwd: own.directory,
    selection: ['--workspace'],
    targetFolder: workplace.buildFolder(join(own.directory, 'list')),
  };
  const ended = await runToEnd(build, () => commandOf({ ...build, cbmc: [] }, [], ['--only-codegen']), workplace);
  if (ended.exit.code !== 0) throw await failureOf(ended, build);
  const files = (await filesBelow(build.targetFolder, '**/*.kani-metadata.json')).map((path) =>
    join(build.targetFolder, path),
  );
  // Each change of flags leaves another copy.
  return [...groupBy(files, (path) => basename(path).replace(/-[^-]*\.kani-metadata\.json$/, '')).values()]
    .flatMap((copies) => copies.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs).slice(0, 1))
    .flatMap((path) => parseMetadata(path, readText(path) ?? ''));
}

/** Kani gives the place of the macro's definition. The call is in the file of the harness's module. */
async function locate(name: string, { files, root }: Crate): Promise<Made> {
  const path = name.split('::');
  const [{ file } = { file: root }] = [...files.values()]
    .filter(({ module }) => module.every((segment, index) => path[index] === segment))
    .sort((a, b) => b.module.length - a.module.length);
  const lines = (await treeReader('rust'))(readText(file) ?? '', (tree) =>
    path.toReversed().map((word) => macroCallNaming(tree, word)),
  );
  return { name, file, line: lines.find(Boolean) ?? 1 };
}
