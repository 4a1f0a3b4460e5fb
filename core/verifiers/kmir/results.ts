import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { readBytes } from '../../formats/bytes';
import { jsonIn, nodeFile, readNode, readProofFolder } from '../../formats/k/folder';
import { infix } from '../../formats/k/infix';
import type { KProof } from '../../formats/k/proof';
import { parseShowText } from '../../formats/k/show-text';
import { Smir } from '../../formats/k/smir';
import { parseSummaries } from '../../formats/k/summary';
import type { Location } from '../../model/location';
import type { SymbolicState } from '../../model/proof-graph';
import type { Outcome } from '../../model/run';
import { isFile, type SourceLocator } from '../../source/locator';
import { filesBelow } from '../../source/walk';
import { undecided } from '../verdict';
import type { RecordedResult } from '../verifier';
import { outcomeOf, outcomeOfSummary, withSubproof } from './outcome';
import { State } from './state';

/** Where a run keeps its proof, beside the summary. */
export const proofsFolderName = 'proofs';
/** Beyond this many bytes of node files, only those of leaves are read for the graph. */
const mostRead = 128 * 2 ** 20;
const deepestSearch = 4;

const isProofFolder = (folder: string): boolean =>
  isFile(join(folder, 'proof.json')) && existsSync(join(folder, 'kcfg'));

/** `show` keeps only the last 30 characters of a path. */
const isOwn = ({ file }: Pick<Location, 'file'>): boolean =>
  !/(^|\/)(core|std|alloc)\/src\/|rustlib\/|\.cargo\/registry\/|^no-location$/.test(file);

/** The proof in a folder, or those below it. */
export async function readFolder(folder: string, locator: SourceLocator): Promise<RecordedResult[]> {
  const own = [folder, dirname(folder)].find(
    (one) => isProofFolder(one) && (one === folder || basename(folder) === 'kcfg'),
  );
  // Either file marks a proof, so that a damaged one among others is not passed over.
  const below = own ? [] : await filesBelow(folder, '**/{proof.json,kcfg/kcfg.json}', deepestSearch + 1);
  const folders = own
    ? [own]
    : [...new Set(below.sort().map((file) => join(folder, file.replace(/(proof|kcfg.kcfg)\.json$/, '.'))))];
  return Promise.all(folders.map((one) => readProof(one, locator)));
}

/** Takes a proof's `proof.json`, the text of `show`, or that of `prove`. */
export async function readFile(file: string, locator: SourceLocator): Promise<RecordedResult[]> {
  if (basename(file) === 'proof.json') return [await readProof(dirname(file), locator)];
  const results: RecordedResult[] = [];
  for (const text of proofsIn(await textOf(readBytes(file)))) results.push(...(await readText(text, file, locator)));
  return results;
}

/** A log may hold several proofs, each a summary, a tree, or a summary and then its tree. */
function proofsIn(log: string): string[] {
  const proofs: string[] = [];
  for (const part of log.split(/^(?=APRProof: |┌─ \d+ \([^)]*\binit\b)/m)) {
    const last = proofs.at(-1);
    const goesOn =
      last !== undefined && !/^┌─ /m.test(last) && !(part.startsWith('APRProof') && /^APRProof/m.test(last));
    proofs.push(goesOn ? `${proofs.pop()}${part}` : part);
  }
  return proofs;
}

async function readText(text: string, file: string, locator: SourceLocator): Promise<RecordedResult[]> {
  const summaries = parseSummaries(text);
  const tree = parseShowText(text, summaries[0]?.id ?? basename(file).replace(/\.(expected|txt|log|out)$/, ''));
  if (tree) {
    const outcome = await judged(tree, locator);
    const isRefuted = tree.nodes.some(({ marks }) => marks.includes('refuted'));
    const doubt = "The text does not tell whether its refutations are proved. Open the proof's folder.";
    const checked = outcome.verdict === 'verified' && isRefuted ? undecided(outcome, doubt) : outcome;
    return [
      resultOf(tree.id, summaries[0] ? heldTo(checked, outcomeOfSummary(summaries[0]), summaries[0].status) : checked),
    ];
  }
  const results: RecordedResult[] = [];
  for (const summary of summaries) {
    const folder = join(dirname(file), proofsFolderName, summary.id);
    const said = outcomeOfSummary(summary);
    const own = isProofFolder(folder) ? await readProof(folder, locator) : undefined;
    results.push(own ? { ...own, outcome: heldTo(own.outcome, said, summary.status) } : resultOf(summary.id, said));
  }
  const cut = undecided(
    { verdict: 'inconclusive', warnings: [], properties: [] },
    'The output of KMIR is cut short. Prove it again.',
  );
  const begun = text.match(/^(APRProof: |┌─ )/gm)?.length ?? 0;
  return begun > results.length ? [...results, resultOf(basename(file), cut)] : results;
}

/** A graph passes only if the summary says so too. */
function heldTo(outcome: Outcome, said: Outcome, status: string): Outcome {
  const isConfirmed = status === 'PASSED' && !said.warnings.some(({ kind }) => kind === 'admitted');
  if (outcome.verdict === 'failed' || (isConfirmed && said.verdict !== 'failed')) return outcome;
  if (said.verdict === 'failed') return { ...outcome, verdict: 'failed', reason: said.reason };
  return outcome.verdict === 'verified' ? undecided(outcome, said.reason ?? '') : outcome;
}

const resultOf = (name: string, outcome: Outcome): RecordedResult => ({
  harness: { name },
  outcome,
  isListing: false,
  counterexamples: new Map(),
});

async function readProof(folder: string, locator: SourceLocator): Promise<RecordedResult> {
  const proof = readProofFolder(folder);
  const smir = new Smir(jsonIn(join(folder, 'smir.json')));
  const stateOf = (id: number): { state: State; constraints: () => string[] } | undefined => {
    const node = readNode(folder, id);
    return (
      node && {
        state: new State(node.configuration, smir, id === proof.root),
        constraints: () => node.constraints.map((one) => infix(one)),
      }
    );
  };
  const inner = new Set(proof.edges.map(({ from }) => from));
  let read = 0;
  for (const node of proof.nodes) {
    read += statSync(nodeFile(folder, node.id), { throwIfNoEntry: false })?.size ?? 0;
    if (read < mostRead || !inner.has(node.id)) Object.assign(node, stateOf(node.id)?.state.describe(isOwn));
  }
  const outcome = proof.subproofs.reduce(
    (own, id) => withSubproof(own, id, verdictOf(join(dirname(folder), id), [folder])),
    await judged(proof, locator, true),
  );
  const stateAt = async (id: number): Promise<SymbolicState | undefined> => {
    const { state, constraints } = stateOf(id) ?? {};
    const frames = (state?.frames() ?? []).map(async ({ name, place, locals }) => ({
      name,
      locals,
      location: place && isOwn(place) ? await locator.localise(place) : undefined,
    }));
    return constraints && { frames: await Promise.all(frames), constraints: constraints() };
  };
  const start = outcome.graph?.nodes.find(({ id }) => id === proof.root)?.location;
  return {
    ...resultOf(proof.id, outcome),
    harness: { name: proof.id, file: start?.file, line: start?.line },
    counterexamples: new Map(outcome.properties.map(({ id }) => [id, { stateAt }])),
    path: folder,
    seconds: proof.seconds,
  };
}

/** A subproof counts if it has no open leaf, whether or not it reaches a goal. @param users the proofs that rest on it */
function verdictOf(folder: string, users: string[]): Pick<Outcome, 'verdict'> {
  if (users.includes(folder)) return { verdict: 'inconclusive' };
  const proof = readProofFolder(folder);
  const own = outcomeOf(proof, new Map());
  const counted: Outcome = own.warnings.some(({ kind }) => kind === 'vacuous') ? { ...own, verdict: 'verified' } : own;
  return proof.subproofs.reduce(
    (all, id) => withSubproof(all, id, verdictOf(join(dirname(folder), id), [...users, folder])),
    counted,
  );
}

async function judged(proof: KProof, locator: SourceLocator, hasWholePaths = false): Promise<Outcome> {
  const locations = new Map<number, Location>();
  for (const { id, place } of proof.nodes) {
    // The root of a text has the span of the standard library's start-up code, or none.
    const location = place && isOwn(place) && (hasWholePaths || id !== proof.root) && (await locator.localise(place));
    // The end of a library's path may fit a file of the user's by its name alone.
    const isDoubtful =
      !hasWholePaths &&
      place?.file.length === 30 &&
      location &&
      !location.file.replaceAll('\\', '/').endsWith(place.file) &&
      /\/(mod|lib|macros)\.rs$/.test(place.file);
    if (location && !isDoubtful) locations.set(id, { file: location.file, line: location.line });
  }
  return outcomeOf(proof, locations);
}
