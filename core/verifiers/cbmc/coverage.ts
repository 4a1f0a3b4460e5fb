import { relative } from 'node:path';
import type { Goal } from '../../formats/cbmc-output';
import { getOrCreate } from '../../model/collections';
import type { Coverage, FileCoverage, LineCoverage } from '../../model/coverage';
import { isBuiltIn } from '../../model/location';
import type { Property } from '../../model/property';
import { type Body, findBodies } from '../../source/c/bodies';
import { withoutContracts } from '../../source/c/clauses';
import type { SourceLocator } from '../../source/locator';
import { readText } from '../../source/text';

/** What tells proof code from the project's. */
export interface Setting {
  root: string;
  isHarness(name: string): boolean;
  /** Sources that were compiled, even if no block is in them. */
  sources?: string[];
  /** The functions that hold copies of a loop under contract. */
  copied?: ReadonlySet<string | undefined>;
}

const proofPath = /(^|[\\/])(proofs?|stubs?|harness(es)?)[\\/]|(^|[\\/_])(harness|stubs?|proofs?)\.\w+$/;
const proofFunction = /(^|_)(harness|stub)($|_)|^nondet_/;
const noCode = /^[\s{};]*(\/\/.*|\/\*.*\*\/\s*)?$/;
const branchesWithin = /\bif\s*\(.*\)\s*[^\s{/].*;|\?/;
const instrumented = /^__CPROVER_contracts_|_wrapped_for_contract_checking/;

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
  const hasContracts = !!setting.copied?.size || blocks.some(({ id }) => instrumented.test(id));
  const described = await Promise.all(
    [...files].map(([file, lines]) => describeFile(file, lines, setting, hasContracts)),
  );
  return { files: described.filter(({ lines }) => Object.keys(lines).length > 0) };
}

/**
 * goto-instrument gives its own code the lines of the user's: dead copies of loops, branches around each write, and a
 * wrapper on a function's head and clauses, which is all that is left of a replaced one.
 */
function withoutBookkeeping(
  all: FileCoverage['lines'],
  text: string,
  bodies: Body[],
  { copied }: Setting,
): FileCoverage['lines'] {
  const [source, code] = [text.split('\n'), withoutContracts(text).split('\n')];
  const isReplaced = ({ statements }: Body): boolean => statements.length > 0 && !statements.some((line) => all[line]);
  const lines: FileCoverage['lines'] = {};
  for (const [key, status] of Object.entries(all)) {
    const line = Number(key);
    const body = bodies.find(({ first, last }) => first <= line && line <= last);
    const own = code[line - 1] ?? '';
    const isClause = own !== source[line - 1] && noCode.test(own);
    if (isClause || (body ? isReplaced(body) : status !== 'covered')) continue;
    const mayBePartial = !copied?.has(body?.name) && branchesWithin.test(own);
    lines[line] = status === 'partial' && !mayBePartial ? 'covered' : status;
  }
  return lines;
}

async function describeFile(
  file: string,
  all: FileCoverage['lines'],
  setting: Setting,
  hasContracts: boolean,
): Promise<FileCoverage> {
  const text = readText(file);
  if (text === undefined) return { file, lines: all };
  const source = text.split('\n');
  const defined = await findBodies(file, text);
  const measured = hasContracts ? withoutBookkeeping(all, text, defined, setting) : all;
  const numbers = Object.keys(measured).map(Number);
  const bodies = defined.map((body) => ({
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
