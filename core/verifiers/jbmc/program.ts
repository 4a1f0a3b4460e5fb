import { rm } from 'node:fs/promises';
import type { ListedProperty } from '../../formats/cbmc-output';
import { readGotoListing } from '../../formats/goto/listing';
import type { GotoModel } from '../../formats/goto/model';
import { writeGotoBinary } from '../../formats/goto/write';
import { addPropertyIds } from '../../program/properties';
import { toArgs } from '../cbmc/options';
import type { Plan } from '../cbmc/tool';
import { keep } from '../kept';
import type { Job } from '../verifier';

// JBMC writes no goto binary. It lists the two halves of one, each in a run of its own.

/** Gives nothing if the listing cannot be read. */
async function list(job: Job, { tool, cwd, options }: Plan, what: string): Promise<GotoModel | undefined> {
  const output = job.scratchFile(`${what}.json`);
  try {
    const args = [...toArgs(options), `--show-${what}`, '--json-ui'];
    await job.execute({ tool, args, cwd, output, inBackground: true });
    return await readGotoListing(output).catch(() => undefined);
  } finally {
    await rm(output, { force: true });
  }
}

export const listFunctions = (job: Job, plan: Plan): Promise<GotoModel | undefined> =>
  list(job, plan, 'goto-functions');

export async function keepProgram(job: Job, plan: Plan, listing: GotoModel, listed: ListedProperty[]): Promise<void> {
  const { symbols } = (await list(job, plan, 'symbol-table').catch(() => undefined)) ?? {};
  if (!symbols) return;
  addPropertyIds(listing, listed);
  await keep(job, 'program', writeGotoBinary({ ...listing, symbols }));
}
