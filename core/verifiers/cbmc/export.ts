import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { ListedProperty } from '../../formats/cbmc-output';
import { type GotoModel, nil, textOf, type Tree } from '../../formats/goto/model';
import { readGotoBinary } from '../../formats/goto/read';
import { writeGotoBinary } from '../../formats/goto/write';
import { isBuiltIn } from '../../model/location';
import type { Recipe } from '../../model/run';
import { makeMessagesPrintable, pinPropertyIds } from '../../program/edits';
import { treesIn } from '../../program/exact/instructions';
import { listProperties } from '../../program/properties';
import { calleesIn } from '../../program/statements';
import { shortPath } from '../../source/paths';
import { keep } from '../kept';
import type { Job } from '../verifier';
import { gotoFolder } from './build/steps';
import { has, type Option, toArgs, without } from './options';
import type { Plan } from './tool';

/** The program that CBMC has built for a run: with its library, its checks and the ids of its properties. */
export interface Exported {
  model: GotoModel;
  listed: ListedProperty[];
  /** The binary from which CBMC gives the same answers as from the sources, if there is one. */
  binary?: string;
  /** Whether questions can be put to an edited copy of it. */
  canBeAsked?: boolean;
}

/** It stays, so that the logged commands that read it can be run again, unless it goes with the rest of a build. */
export const exportFile = (job: Job, { preprocessors: isBuilt }: Plan): string =>
  isBuilt ? join(gotoFolder(job), 'exported.goto') : job.scratchFile('program.goto');

export const programSlicing = ['--full-slice', '--reachability-slice', '--reachability-slice-fb'];

/** CBMC prepares a binary again. These would then be applied twice, be undone, or give the properties other ids. */
const unrepeatable = [
  ...programSlicing,
  ...['--string-abstraction', '--nondet-static'],
  ...['--no-assertions', '--no-built-in-assertions', '--no-assumptions', '--assert-to-assume', '--paths'],
];
export const canRestart = (options: readonly Option[]): boolean => !has(options, ...unrepeatable);

/** Preparing a program again would rewrite its accesses to memory-mapped devices twice. */
const mapsDevices = ({ symbols }: GotoModel): boolean =>
  symbols.has('__CPROVER_mm_io_r') || symbols.has('__CPROVER_mm_io_w');

/** CBMC may miss a function of its library behind a function pointer, and link it the second time. */
const bodilessIn = ({ functions }: GotoModel): string[] =>
  calleesIn([...functions.values()].flat()).filter((callee) => !functions.has(callee) && callee !== '__CPROVER_cover');

function mayBeLinked(model: GotoModel, name: string): boolean {
  const file = textOf(model.symbols.get(name)?.location ?? nil, 'file');
  const pointsToIt = ({ id, operands }: Tree): boolean =>
    id === 'address_of' && textOf(operands[0] ?? nil, 'identifier') === name;
  return (
    (isBuiltIn(file) || /[\\/]usr[\\/]include[\\/]/.test(file)) &&
    [...treesIn([...model.functions.values()].flat())].some(pointsToIt)
  );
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

/** Those that ask for one answer, or for a file, where a survey wants each answer and no more. */
const ofProof = [
  '--property',
  '--claim',
  '--stop-on-fail',
  '--verbosity',
  '--unwinding-assertions',
  '--graphml-witness',
];

/** The options that tell what is reached in a program with probes. */
export function forProbes(options: readonly Option[], binary: string, isExported: boolean, isOld: boolean): Option[] {
  const kept = without(options, ...ofProof, ...programSlicing, '--no-assertions', '--assert-to-assume', '--paths');
  const rest = isExported
    ? without(restarted(kept, binary), ...ofProof, ...unrepeatable, ...(isOld ? ['--no-standard-checks'] : []))
    : [{ value: binary }, ...kept.filter(({ flag }) => flag && (flag.startsWith('--no-') || !applied.test(flag)))];
  return [...withFixedBound(without(rest, '--slice-formula')), { flag: '--slice-formula' }];
}

/** Only the proof itself can unwind a loop step by step. Another run would go on without end. */
export function withFixedBound(options: Option[]): Option[] {
  const [loop, most] = ['--incremental-loop', '--unwind-max'].map((own) => options.find(({ flag }) => flag === own));
  if (!loop || !most) return options;
  const rest = without(options, '--incremental-loop', '--unwind-max', '--unwind-min');
  return [...rest, { flag: '--unwindset', value: `${loop.value}:${most.value}` }];
}

/** The options of a proof that solve an edited copy of its exported program. */
export const recipeOf = (options: readonly Option[], cwd: string): Recipe => ({
  cwd,
  args: toArgs(without(withFixedBound(restarted(options, '').slice(1)), ...unwanted)),
});

const unwanted = [
  ...['--verbosity', '--stop-on-fail', '--graphml-witness', '--cover', '--property', '--claim'],
  ...['--unwinding-assertions', '--no-unwinding-assertions', '--trace', '--compact-trace', '--beautify'],
];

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
 */
export async function takeExported(job: Job, plan: Plan, options: readonly Option[]): Promise<Exported | undefined> {
  let binary = exportFile(job, plan);
  let keeping: Promise<void> | undefined;
  try {
    const bytes = await readFile(binary);
    keeping = keep(job, 'program', bytes);
    const model = readGotoBinary(bytes, binary);
    const listed = listProperties(model);
    // The last versions of CBMC 5 export, but do not know `--no-standard-checks`.
    if (plan.old || !canRestart(options) || mapsDevices(model)) return { model, listed };
    const bodiless = bodilessIn(model);
    if (bodiless.length > 0) return { model, listed, canBeAsked: !bodiless.some((name) => mayBeLinked(model, name)) };
    if ([makeMessagesPrintable(model), pinPropertyIds(model)].includes(true))
      await writeFile((binary = join(dirname(binary), 'edited.goto')), writeGotoBinary(model));
    return { model, listed, binary: shortPath(plan.cwd, binary), canBeAsked: true };
  } catch {
    return undefined;
  } finally {
    await keeping;
  }
}
