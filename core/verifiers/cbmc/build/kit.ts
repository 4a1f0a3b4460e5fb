import { basename, dirname, join } from 'node:path';
import { readText } from '../../../source/text';

/** A proof folder of the CBMC starter kit, as far as can be told without running make. */
export interface KitProof {
  folder: string;
  /** The names that its entry function may have, the likeliest first. */
  entries: string[];
}

export function kitProofOf(file: string): KitProof | undefined {
  const folder = dirname(file);
  const makefile = file.endsWith('_harness.c') ? readText(join(folder, 'Makefile')) : undefined;
  if (!makefile || !/^\s*(HARNESS_(FILE|ENTRY)|PROOF_UID)\b|^\s*include\b.*Makefile\S*\.common/m.test(makefile))
    return undefined;
  const stated = /^\s*HARNESS_ENTRY\s*[:?]?=\s*(\w+)\s*$/m.exec(makefile)?.[1];
  return { folder, entries: [...(stated ? [stated] : []), 'harness', basename(file, '.c')] };
}
