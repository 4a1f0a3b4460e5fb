import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { ListedProperty } from '../../formats/cbmc-output';
import { type GotoModel, nil, textOf } from '../../formats/goto/model';
import { readGotoBinary } from '../../formats/goto/read';
import { writeGotoBinary } from '../../formats/goto/write';
import { makeMessagesPrintable, pinPropertyIds } from '../../program/edits';
import { listProperties } from '../../program/properties';
import { shortPath } from '../../source/paths';
import { keep } from '../kept';
import type { Job } from '../verifier';
import { gotoFolder } from './build/steps';
import { has, type Option, without } from './options';
import type { Plan } from './tool';

/** The program that CBMC has built for a run: with its library, its checks and the ids of its properties. */
export interface Exported {
  listed: ListedProperty[];
  /** The binary from which CBMC gives the same answers as from the sources, if there is one. */
  binary?: string;
}

/** It stays, so that the logged commands that read it can be run again, unless it goes with the rest of a build. */
export const exportFile = (job: Job, { preprocessors: isBuilt }: Plan): string =>
  isBuilt ? join(gotoFolder(job), 'exported.goto') : job.scratchFile('program.goto');

/** CBMC prepares a binary again. These would then be applied twice, be undone, or give the properties other ids. */
const unrepeatable = [
  ...['--string-abstraction', '--nondet-static', '--full-slice', '--reachability-slice', '--reachability-slice-fb'],
  ...['--no-assertions', '--no-built-in-assertions', '--no-assumptions', '--assert-to-assume', '--paths'],
];
export const canRestart = (options: readonly Option[]): boolean => !has(options, ...unrepeatable);

/**
 * Whether preparing a program again leaves it as it is. Accesses to memory-mapped devices would be rewritten twice.
 * And CBMC may miss a function of its library behind a function pointer, and link it the second time.
 */
function isSettled({ symbols, functions }: GotoModel): boolean {
  if (symbols.has('__CPROVER_mm_io_r') || symbols.has('__CPROVER_mm_io_w')) return false;
  const calls = [...functions.values()].flat().filter(({ kind }) => kind === 'call');
  return calls
    .map(({ code }) => textOf(code.operands[1] ?? nil, 'identifier'))
    .every((callee) => functions.has(callee) || callee === '__CPROVER_cover');
}

/** What has left its mark in the program. `--drop-unused-functions` stays, as CBMC revives them from their symbols. */
const applied = /^(-[ID]|--(include|function|error-label|[\w-]+-checks?))$/;

/** The options that solve an exported binary as these solve its sources. */
export function restarted(options: readonly Option[], binary: string): Option[] {
  const isImplied = !has(options, '--no-standard-checks', '--unwinding-assertions', '--no-unwinding-assertions');
  return [
    { value: binary },
    { flag: '--no-standard-checks' },
    ...(isImplied ? [{ flag: '--unwinding-assertions' }] : []),
    ...options.filter(({ flag }) => flag && !applied.test(flag)),
  ];
}

/** Those to export with. A selection would leave gaps among the ids, which CBMC closes on reading. */
export const forExport = (options: readonly Option[]): Option[] =>
  without(
    options,
    '--verbosity',
    '--export-symex-ready-goto',
    ...(canRestart(options) ? ['--property', '--claim'] : []),
  );

/**
 * Keeps what CBMC has exported. Gives nothing if there is no such file, or it cannot be read.
 * @param log the file with CBMC's XML of the export
 */
export async function takeExported(
  job: Job,
  plan: Plan,
  options: readonly Option[],
  log: string,
): Promise<Exported | undefined> {
  let binary = exportFile(job, plan);
  let keeping: Promise<void> | undefined;
  try {
    const bytes = await readFile(binary);
    keeping = keep(job, 'program', bytes);
    const model = readGotoBinary(bytes, binary);
    const listed = listProperties(model);
    // The last versions of CBMC 5 export, but do not know `--no-standard-checks`.
    const isOld = (await readFile(log, 'latin1')).includes('<program>CBMC 5.');
    if (isOld || !canRestart(options) || !isSettled(model)) return { listed };
    if ([makeMessagesPrintable(model), pinPropertyIds(model)].includes(true))
      await writeFile((binary = join(dirname(binary), 'edited.goto')), writeGotoBinary(model));
    return { listed, binary: shortPath(plan.cwd, binary) };
  } catch {
    return undefined;
  } finally {
    await keeping;
  }
}
