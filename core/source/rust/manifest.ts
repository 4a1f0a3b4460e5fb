import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { UserError } from '../../model/user-error';
import { isFile } from '../locator';
import { readText } from '../text';

export const manifestName = 'Cargo.toml';

export interface Target {
  kind: 'lib' | 'bin' | 'test';
  name: string;
  /** The file that its modules start from. */
  root: string;
}

/** What a `Cargo.toml` says, as far as finding and running harnesses goes. */
export interface Manifest {
  folder: string;
  package?: { name: string; targets: Target[]; hasKaniSettings: boolean };
  workspace?: { hasMembers: boolean; excluded: string[] };
  /** The folders of the crates on this machine that it, or a member of it, can depend on. */
  pathDependencies: string[];
  /** The flags that its tables for Kani set, without their values but for those that go to CBMC. */
  kaniFlags: string[];
}

type Table = Record<string, unknown>;
const table = (value: unknown): Table => (typeof value === 'object' && value !== null ? (value as Table) : {});
const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const list = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, manifestName);
  const content = readText(file);
  if (content === undefined) return undefined;
  const toml = parseToml(file, content);
  const [own, workspace] = [table(toml.package), table(toml.workspace)];
  const name = text(own.name);
  const sections = [toml, workspace, ...Object.values(table(toml.target)).map(table)];
  return {
    folder,
    package: name
      ? { name, targets: targetsOf(folder, name, toml), hasKaniSettings: !!(table(own.metadata).kani ?? toml.kani) }
      : undefined,
    workspace: toml.workspace
      ? {
          hasMembers: list(workspace.members).length > 0,
          excluded: list(workspace.exclude).map((path) => resolve(folder, String(path))),
        }
      : undefined,
    pathDependencies: sections
      .flatMap((section) => [section.dependencies, section['dev-dependencies']])
      .flatMap((dependencies) => Object.values(table(dependencies)))
      .flatMap((dependency) => text(table(dependency).path) ?? [])
      .map((path) => resolve(folder, path)),
    kaniFlags: [table(workspace.metadata), table(own.metadata), toml].flatMap(({ kani }) => flagsIn(table(kani).flags)),
  };
}

const flagsIn = (flags: unknown): string[] =>
  Object.entries(table(flags)).flatMap(([name, value]) =>
    name === 'cbmc-args' ? list(value).map(String) : value === false ? `--no-${name}` : `--${name}`,
  );

function parseToml(file: string, content: string): Table {
  try {
    return parse(content);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split('\n')[0]?.replace(/^Invalid TOML document: /, '');
    throw new UserError(`${file}:${error.line}: this is not TOML (${cause}). Correct the file and try again.`);
  }
}

/** Those that the manifest names, then those that Cargo finds by their place. Kani takes no examples or benchmarks. */
function targetsOf(folder: string, name: string, toml: Table): Target[] {
  const lib = table(toml.lib);
  const declared = (kind: 'bin' | 'test'): Target[] =>
    list(toml[kind])
      .map(table)
      .flatMap((target) => {
        const path = text(target.path);
        return path ? { kind, name: text(target.name) ?? name, root: resolve(folder, path) } : [];
      });
  const targets: Target[] = [
    { kind: 'lib', name: text(lib.name) ?? name, root: resolve(folder, text(lib.path) ?? 'src/lib.rs') },
    ...declared('bin'),
    { kind: 'bin', name, root: join(folder, 'src', 'main.rs') },
    ...discovered('bin', join(folder, 'src', 'bin')),
    ...declared('test'),
    ...discovered('test', join(folder, 'tests')),
  ];
  return targets.filter(
    ({ root }, index) => isFile(root) && targets.findIndex((other) => other.root === root) === index,
  );
}

function discovered(kind: Target['kind'], folder: string): Target[] {
  return (existsSync(folder) && !isFile(folder) ? readdirSync(folder).sort() : []).map((entry) => {
    const root = entry.endsWith('.rs') ? join(folder, entry) : join(folder, entry, 'main.rs');
    return { kind, name: entry.endsWith('.rs') ? basename(entry, '.rs') : basename(dirname(root)), root };
  });
}
