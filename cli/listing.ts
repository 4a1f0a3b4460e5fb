import { resolve } from 'node:path';
import { listingOf } from '../core/run/listings';
import { Projects } from '../core/run/projects';
import { pickHarness } from '../core/run/selection';
import type { ListingKind } from '../core/verifiers/verifier';
import { plain, print } from './terminal';
import { errandFor, type ToolFlags } from './tools';

export interface ListingFlags extends ToolFlags {
  harness?: string;
}

export async function listing(kind: ListingKind, file: string, flags: ListingFlags): Promise<void> {
  const harness = await pickHarness(resolve(file), flags.harness, new Projects(process.cwd()));
  print((await listingOf(harness, kind, errandFor(flags))).trimEnd().split(/\r?\n/).map(plain));
}
