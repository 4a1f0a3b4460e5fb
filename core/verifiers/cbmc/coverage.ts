import { relative } from 'node:path';
import type { Goal } from '../../formats/cbmc-output';
import { getOrCreate } from '../../model/collections';
import type { Coverage, FileCoverage, LineCoverage } from '../../model/coverage';
import { isBuiltIn } from '../../model/location';
import type { Property } from '../../model/property';
import { findBodies } from '../../source/c/bodies';
import type { SourceLocator } from '../../source/locator';
import { readText } from '../../source/text';

/** What tells proof code from the project's. */
export interface Setting {
  root: string;
  isHarness(name: string): boolean;
  /** Sources that were compiled, even if no block is in them. */
  sources?: string[];
}

const proofPath = /(^|[\\/])(proofs?|stubs?|harness(es)?)[\\/]|(^|[\\/_])(harness|stubs?|proofs?)\.\w+$/;
const proofFunction = /(^|_)(harness|stub)($|_)|^nondet_/;
const noCode = /^[\s{};]*(\/\/.*|\/\*.*\*\/\s*)?$/;

export const isBlock = ({ lines }: Goal): boolean => lines.length > 0;

/** The lines of the blocks of `--cover location`. A block counts for each file that it has lines in. */
export async function coverageOf(blocks: readonly Goal[], locator: SourceLocator, setting: Setting): Promise<Coverage> {
  const files = new Map<string, FileCoverage['lines']>(setting.sources?.map((file) => [file, {}]));
  for (const { lines, satisfied } of blocks) {
    for (const location of await Promise.all(lines.map((line) => locator.localise(line)))) {
      if (!location || isBuiltIn(location.file)) continue;
      const known = getOrCreate(files, location.file, () => ({}));
      const status: LineCoverage = satisfied ? 'covered' : 'uncovered';
      known[location.line] = (known[location.line] ?? status) === status ? status : 'partial';
    }
  }
  const described = await Promise.all([...files].map(([file, lines]) => describeFile(file, lines, setting)));
  return { files: described.filter(({ lines }) => Object.keys(lines).length > 0) };
}

async function describeFile(file: string, measured: FileCoverage['lines'], setting: Setting): Promise<FileCoverage> {
  const text = readText(file);
  if (text === undefined) return { file, lines: measured };
  const source = text.split('\n');
  const numbers = Object.keys(measured).map(Number);
  const bodies = (await findBodies(file, text)).map((body) => ({
    ...body,
    isMeasured: numbers.some((line) => body.first <= line && line <= body.last),
  }));
  const isProofFile = proofPath.test(relative(setting.root, file));
  const isProofCode = ({ name }: { name: string }): boolean =>
    isProofFile || proofFunction.test(name) || setting.isHarness(name);
  // A closing brace has the steps that end a scope, which a `return` before it jumps over.
  const lines = Object.fromEntries(
    Object.entries(measured).filter(
      ([line, status]) => status === 'covered' || !noCode.test(source[Number(line) - 1] ?? '?'),
    ),
  );
  // CBMC drops what the harness cannot call. Other harnesses and their stubs are no news.
  const shown = bodies.filter((body) => body.isMeasured || (!isProofCode(body) && !body.isConditional));
  for (const { statements } of shown.filter(({ isMeasured }) => !isMeasured))
    for (const line of statements) lines[line] = 'uncovered';
  return {
    file,
    lines,
    functions: shown.map(({ name, first, last, isMeasured }) => ({
      name,
      first,
      last,
      isDropped: !isMeasured || undefined,
    })),
    proofCode: isProofFile
      ? [{ first: 1, last: source.length }]
      : shown.filter(isProofCode).map(({ first, last }) => ({ first, last })),
  };
}

/** Goals of `__CPROVER_cover`, or of a criterion such as `branch` or `mcdc`. */
export function goalProperties(
  goals: readonly Goal[],
  locator: SourceLocator,
  criterion?: string,
): Promise<Property[]> {
  return Promise.all(
    goals.map(async ({ id, description, satisfied, location }) => ({
      // Each criterion numbers its goals from 1.
      id: criterion ? id.replace(/\.coverage(\.\d+)$/, `.${criterion}$1`) : id,
      description,
      kind: criterion === 'cover' ? ('assertion' as const) : ('check' as const),
      status: satisfied ? ('covered' as const) : ('uncovered' as const),
      hasTrace: false,
      location: await locator.localise(location),
    })),
  );
}
