import { basename, dirname } from 'node:path';
import { readDocuments } from '../../../formats/cbmc-document';
import { isOfJava, isOfRust } from '../../../formats/cbmc-output';
import { detectFormat } from '../../../formats/detect';
import type { SourceLocator } from '../../../source/locator';
import type { ReadOptions } from '../../../model/steps';
import type { RecordedResult } from '../../verifier';
import { assemble } from './assemble';

export async function readResults(
  file: string,
  locator: SourceLocator,
  options: ReadOptions = {},
): Promise<RecordedResult[]> {
  const { format, kind = '' } = (await detectFormat(file, options.signal)) ?? {};
  const folder = dirname(file);
  if (format === 'litani') return (await import('./litani')).readLitani(file, locator, options);
  if (format === 'viewer')
    return [await (await import('./viewer')).readViewer(folder, locator, options, { kind, file })];
  if (format === 'summary') return (await import('./rmm')).readRmm(folder, locator, options, { mode: kind, file });
  const documents = await readDocuments(file, options);
  // What CBMC says of a program of Kani's needs Kani's rules, and JBMC writes the same formats.
  if (documents.some(({ output }) => isOfRust(output) || isOfJava(output))) return [];
  return Promise.all(
    documents.map((document) => assemble({ fallbackName: basename(file), folder, document, file }, locator)),
  );
}
