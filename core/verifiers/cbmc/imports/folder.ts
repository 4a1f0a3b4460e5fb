import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readDocuments } from '../../../formats/cbmc-document';
import { emptyOutput, isOfRust } from '../../../formats/cbmc-output';
import { groupBy } from '../../../model/collections';
import { isFile, type SourceLocator } from '../../../source/locator';
import { filesBelow } from '../../../source/walk';
import type { ReadOptions } from '../../../model/steps';
import type { RecordedResult } from '../../verifier';
import { assemble, isListing } from './assemble';
import { isRmmFile, readRmm } from './rmm';
import { readViewer } from './viewer';

const resultName = /^(result|cbmc)\.(xml|json|txt)(\.gz)?$/;
const landmarks = [
  '**/logs/(result|cbmc).*',
  '**/viewer-(result|trace).json*',
  '**/SUMMARY.(assert|analysis|coverage)',
];
const deepestSearch = 7;

/** The results whose parts are several files: in this folder or, failing that, in folders below it. */
export async function readFolder(
  folder: string,
  locator: SourceLocator,
  options: ReadOptions,
): Promise<RecordedResult[]> {
  const own = await readOne(folder, locator, options);
  if (own) return own;
  const found = [
    ...new Set((await filesBelow(folder, landmarks, deepestSearch)).map((file) => join(folder, dirname(file)))),
  ];
  // CBMC's own output has more than the report that was made from it.
  const ownerOf = (path: string): string => path.replace(/[\\/](logs|report(_[^\\/]+)?[\\/]json)$/, '');
  const best = [...groupBy(found.sort(), ownerOf).values()].flatMap((alike) => {
    const originals = alike.filter((path) => basename(path) !== 'json');
    return originals.length > 0 ? originals : alike;
  });
  const results: RecordedResult[] = [];
  for (const path of best) results.push(...((await readOne(path, locator, options)) ?? []));
  return results;
}

/** Gives nothing if the folder holds no results of its own, and none if its files each stand alone. */
async function readOne(
  folder: string,
  locator: SourceLocator,
  options: ReadOptions,
): Promise<RecordedResult[] | undefined> {
  const names = readdirSync(folder).filter(
    (name) => isFile(join(folder, name)) && !/\.(goto|gb|o|c|h|md|py)$/.test(name),
  );
  const located = (results: RecordedResult[]): RecordedResult[] =>
    results.map((result) => ({ ...result, path: folder }));
  if (names.some(isRmmFile)) return located(await readRmm(folder, locator, options));
  if (names.some((name) => /^viewer-\w+\.json/.test(name)))
    return located([await readViewer(folder, locator, options)]);

  const read = await Promise.all(
    names.map(async (name) => ({ name, documents: await readDocuments(join(folder, name), options) })),
  );
  const documents = read.flatMap((file) => file.documents);
  const isCompanion = ({ output }: (typeof documents)[number]): boolean => isListing(output) || output.goals.length > 0;
  const isKits = basename(folder) === 'logs';
  const [main] = read
    .filter(({ name }) => isKits && resultName.test(name))
    .sort((a, b) => Number(b.name.includes('.xml')) - Number(a.name.includes('.xml')));
  const verdicts = main ? main.documents : documents.filter((document) => !isCompanion(document));
  if (documents.length === 0 && !main) return undefined;
  if (verdicts.length > 1 || (verdicts.length === 0 && !main) || documents.some(({ output }) => isOfRust(output)))
    return [];
  // A proof that times out leaves an empty file.
  const [document = { output: emptyOutput(`${main?.name} is empty, as after a time-out`), traces: new Map() }] =
    verdicts;
  const companions = documents.filter((one) => one !== document && isCompanion(one)).map(({ output }) => output);
  const name = isKits ? basename(dirname(folder)) : undefined;
  const own = read.find((one) => one.documents.includes(document));
  const file = own && join(folder, own.name);
  return located([
    await assemble({ name, fallbackName: basename(folder), folder, document, file, companions }, locator),
  ]);
}
