import { existsSync, readdirSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { parseRawCoverage } from '../../formats/kani/files';
import type { KaniReport } from '../../formats/kani/report';
import { combineRegions, type Coverage, coverageOfLine, type FileCoverage, type Region } from '../../model/coverage';
import { descendants, treeReader } from '../../source/parser';
import type { Crate } from '../../source/rust/crates';
import { attributesOf } from '../../source/rust/attributes';
import { functionItemOf } from '../../source/rust/items';
import { isLibraryFile } from '../../source/rust/library';
import { readText } from '../../source/text';
import type { Build } from './plan';

const folderName = /^kanicov_[\d_-]+$/;
export const rawEnding = '_kaniraw.json';

/** For a file on its own, Kani puts its coverage beside the file whatever it is told. */
export function coverageFoldersBeside({ crate }: Build): string[] {
  return readdirSync(dirname(crate.root)).filter((name) => folderName.test(name));
}

/**
 * Reads what a run has saved, by the program that each harness was checked as, and removes it.
 * @param earlier the folders that were beside the crate before, which are the user's own
 */
export async function collectCoverage(
  { coverageFolder, harnesses }: KaniReport,
  build: Build,
  earlier: string[],
): Promise<Map<string | undefined, Coverage>> {
  const coverages = new Map<string | undefined, Coverage>();
  for (const { binary = '' } of harnesses) {
    const file =
      coverageFolder && join(coverageFolder, `${/_(_[RZ].*)\.out$/.exec(basename(binary))?.[1]}${rawEnding}`);
    if (file && existsSync(file))
      coverages.set(
        binary,
        await readCoverage(file, (path) => Promise.resolve(resolve(build.directory, path)), build.crate),
      );
  }
  const beside = coverageFoldersBeside(build).filter((name) => !earlier.includes(name));
  const made = [
    ...beside.map((name) => join(dirname(build.crate.root), name)),
    ...(coverageFolder?.startsWith(build.targetFolder) ? [coverageFolder] : []),
  ];
  for (const folder of made) await rm(folder, { recursive: true, force: true });
  return coverages;
}

/** One harness's coverage. A function that it cannot call is absent from Kani's file, and is found in the crate. */
export async function readCoverage(
  file: string,
  localise: (recorded: string) => Promise<string>,
  crate: Crate | undefined,
): Promise<Coverage> {
  const measured = new Map<string, ReturnType<typeof parseRawCoverage>[string]>();
  for (const [recorded, regions] of Object.entries(parseRawCoverage(file, readText(file) ?? '')))
    if (!isLibraryFile(recorded)) measured.set(await localise(recorded), regions);
  const compiled = [...(crate?.files.values() ?? [])]
    .filter(({ presence }) => presence !== 'in tests')
    .map((one) => one.file);
  const files: FileCoverage[] = [];
  for (const path of new Set([...measured.keys(), ...compiled])) {
    const text = readText(path);
    const lines = text?.split(/\r?\n/) ?? [];
    const at = ([line, byte]: [number, number]): Region['start'] => ({ line, column: columnOf(lines[line - 1], byte) });
    const all = (measured.get(path) ?? []).map(({ region, status }) => ({
      start: at(region.start),
      end: at(region.end),
      hits: Number(status === 'COVERED'),
    }));
    // A generic function has its regions once for each of its instances.
    files.push(await describeFile(path, lines, combineRegions(all, Math.max)));
  }
  return { files: files.filter(({ lines }) => Object.keys(lines).length > 0) };
}

function columnOf(line: string | undefined, byte: number): number {
  return line === undefined
    ? byte
    : Buffer.from(line)
        .subarray(0, byte - 1)
        .toString().length + 1;
}

async function describeFile(file: string, lines: string[], regions: Region[]): Promise<FileCoverage> {
  const found = (await treeReader('rust'))(lines.join('\n'), (root) =>
    descendants(root, 'function_item').map((node) => {
      const isKaniOnly = (around: typeof node | null): boolean =>
        !!around &&
        ((around.type === 'mod_item' &&
          attributesOf(around).some(({ name, argument }) => name === 'cfg' && /^(all\(.*)?\bkani\b/.test(argument))) ||
          isKaniOnly(around.parent));
      return { ...functionItemOf(node), isProofCode: isKaniOnly(node) };
    }),
  );
  const functions = found.filter(
    ({ presence, isProofCode }) => !isProofCode && presence !== 'never' && presence !== 'in tests',
  );
  const isEntered = ({ first, last }: (typeof found)[number]): boolean =>
    regions.some(({ start }) => first <= start.line && start.line <= last);
  const isHarness = ({ attributes }: (typeof found)[number]): boolean =>
    attributes.some(({ name }) => name.startsWith('kani::proof'));
  const spans = [
    ...regions.map(({ start, end }) => ({ first: start.line, last: end.line })),
    ...functions.filter((one) => !isEntered(one) && !isHarness(one)),
  ];
  const numbers = spans.flatMap(({ first, last }) =>
    Array.from({ length: Math.min(last - first + 1, 100_000) }, (_, index) => first + index),
  );
  const withCode = numbers.filter((number) => !/^[\s})\];,]*(\/\/.*)?$/.test(lines[number - 1] ?? '?'));
  return {
    file,
    lines: Object.fromEntries(withCode.map((number) => [number, coverageOfLine(regions, number)])),
    functions: functions
      .filter((one) => isEntered(one) || !isHarness(one))
      .map(({ path, first, last }) => ({ name: path.join('::'), first, last })),
    proofCode: found
      .filter((one) => !functions.includes(one) || isHarness(one))
      .map(({ first, last }) => ({ first, last })),
    regions,
  };
}
