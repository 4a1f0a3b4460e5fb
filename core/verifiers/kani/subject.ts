import { basename, dirname } from 'node:path';
import type { HarnessReport } from '../../formats/kani/report';
import type { RecordedLocation } from '../../model/location';
import { UserError } from '../../model/user-error';
import type { SourceLocator } from '../../source/locator';
import { cratesIn, locateInCrate } from '../../source/rust/crates';
import { manifestName } from '../../source/rust/manifest';
import { isLibraryFile } from '../../source/rust/library';
import { readText } from '../../source/text';
import type { RecordedResult } from '../verifier';
import { findProofFunctions } from './harnesses';
import type { Subject } from './interpret';

/** Kani's paths start at the workspace's root, which shows only in the path of what it has built. */
export const workspaceOf = (binary: string | undefined): string | undefined =>
  /^(.*)[\\/]target[\\/]kani[\\/]/.exec(binary ?? '')?.[1];

/** The path within its crate of the plain function that a mangled name, or the name of a file, stands for. */
export function nameInSymbol(text: string): string | undefined {
  let rest = /_R(?:N[a-z])+Cs[0-9A-Za-z]+_(\d\w*)/.exec(basename(text))?.[1] ?? '';
  const names: string[] = [];
  for (let found; (found = /^(\d+)_?/.exec(rest)); rest = rest.slice(found[0].length + Number(found[1])))
    names.push(rest.slice(found[0].length, found[0].length + Number(found[1])));
  return names.length > 1 && !rest ? names.slice(1).join('::') : undefined;
}

/** Finds the harness of a saved report in the sources here, by way of the files that its checks are in. */
export async function subjectOf(
  { name, binary, checks }: HarnessReport,
  locator: SourceLocator,
): Promise<Subject & Pick<RecordedResult, 'harness'>> {
  const directory = workspaceOf(binary);
  const localise: Subject['localise'] = (location) =>
    locator.localise({ ...location, directory: location.directory ?? directory });
  const crateName = /^(.+?)(?:-[0-9a-f]{16})?__[RZ]/.exec(basename(binary ?? ''))?.[1];
  const recorded = checks.flatMap(({ location }): RecordedLocation | [] =>
    location && !isLibraryFile(location.file) ? location : [],
  );
  const own = recorded.filter((location) => location.function === name);
  const guess = crateName && !directory ? [{ file: `${crateName}.rs`, line: 1 }] : [];
  const files = await Promise.all([...own, ...recorded, ...guess].map(({ file }) => locator.find({ file, directory })));
  try {
    const manifest = directory && (await locator.find({ file: manifestName, directory }));
    const roots = manifest ? (await cratesIn(dirname(manifest))).map(({ root }) => root) : [];
    for (const start of new Set([...files, ...roots])) {
      const { crate } = start ? await locateInCrate(start) : {};
      if (crate?.cargo && crateName && crate.name !== crateName) continue;
      for (const { file, module } of crate?.files.values() ?? []) {
        if (!`${name}::`.startsWith(module.map((segment) => `${segment}::`).join(''))) continue;
        const definition = (await findProofFunctions(file, readText(file) ?? '')).find((one) => one.name === name);
        if (!definition) continue;
        const texts = [...(crate?.files.keys() ?? [])].map((path) => readText(path) ?? '');
        return { harness: { name, file, line: definition.line }, file, definition, texts, localise };
      }
    }
  } catch (error) {
    // Results open even where a manifest is broken.
    if (!(error instanceof UserError)) throw error;
  }
  return { harness: { name }, localise };
}
