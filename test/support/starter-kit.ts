import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { starterKitTemplate } from '../../scripts/tools/starter-kit.mjs';
import { root, writeFiles } from './files';

/** The ring buffer with its two proofs and the real starter kit's Makefile. `ring_push` has a bug. */
export function kitProject(folder, files = {}) {
  cpSync(join(root, 'test/fixtures/ringbuf'), folder, { recursive: true });
  cpSync(join(starterKitTemplate, 'proofs/Makefile.common'), join(folder, 'cbmc/proofs/Makefile.common'));
  // This version of the kit gives goto-cc a flag that CBMC 6 no longer has.
  return writeFiles(folder, { 'cbmc/proofs/Makefile-project-defines': 'override COMPILE_FLAGS = -Wall\n', ...files });
}

export const kitProof = (name, harness, makefile = '', source = '$(SRCDIR)/src/ring.c') => ({
  [`cbmc/proofs/${name}/${name}_harness.c`]: harness,
  [`cbmc/proofs/${name}/Makefile`]: [
    `PROOF_UID = ${name}`,
    'HARNESS_ENTRY = harness',
    `HARNESS_FILE = ${name}_harness`,
    'INCLUDES += -I$(SRCDIR)/include',
    'PROOF_SOURCES += $(PROOFDIR)/$(HARNESS_FILE).c',
    `PROJECT_SOURCES += ${source}`,
    makefile,
    'include ../Makefile.common\n',
  ].join('\n'),
});
