import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, root } from '../support/files';
import { expectFixedBy, expectReproduced, failedProof } from '../support/reproduce';
import { kitProject, kitProof } from '../support/starter-kit';

const kit = (name, files) => failedProof(kitProject(folderWith(), files), [`cbmc/proofs/${name}`]);

test("builds the project's own sources with the Makefile's include paths", async () => {
  const proof = await kit('ring_push', {});
  expectReproduced(await proof.reproduce(), /ring_push_harness\.c:15/);
  await expectFixedBy(proof, 'src/ring.c', 'index > RING', 'index >= RING');
});

test('has the bodies that the build has: exported, removed, replaced, and of the same name in two units', async () => {
  const harness = `
    #include <assert.h>
    #include <string.h>
    int __CPROVER_file_local_meter_c_scaled(int raw);
    int gauge(void), sensor(void);
    int __CPROVER_file_local_meter_c_offset(void) { int any; __CPROVER_assume(any == 100); return any; }
    void *memset(void *to, int byte, size_t size) { *(char *)to = 42; return to; }
    void harness(void) {
      char mark;
      memset(&mark, 0, 1);
      int raw = sensor();
      __CPROVER_assume(raw == 5 && mark == 42 && gauge() == 7);
      assert(__CPROVER_file_local_meter_c_scaled(raw) == 5 * FACTOR + 100);
    }`;
  const makefile = `DEFINES += -DFACTOR="(1 + 2)"
REMOVE_FUNCTION_BODY += sensor __CPROVER_file_local_meter_c_offset
PROJECT_SOURCES += $(SRCDIR)/src/gauge.c`;
  const proof = await kit('meter', {
    ...kitProof('meter', harness, makefile, '$(SRCDIR)/src/meter.c'),
    'src/meter.c': `
      struct state { int bias; };
      static struct state state = { 1 };
      int sensor(void) { return *(volatile int *)0x40; }
      static int offset(void) { return 0; }
      static int scaled(int raw) { return raw * FACTOR + offset() + state.bias; }
      int read_meter(void) { return scaled(sensor()); }`,
    'src/gauge.c': `
      struct state { char unit; long level; };
      static struct state state = { 0, 7 };
      static int scaled(void) { return (int)state.level; }
      int gauge(void) { return scaled(); }`,
  });
  expectReproduced(await proof.reproduce('--property', proof.failure(/^assertion /)), /meter_harness\.c:12/);
  await expectFixedBy(proof, 'src/meter.c', '{ 1 }', '{ 0 }');
});

test("shows the breach of a stub's precondition at the call", async () => {
  const harness = `
    #include <stdlib.h>
    void clear(char *text, size_t size);
    void *memset(void *to, int byte, size_t size) {
      __CPROVER_precondition(__CPROVER_w_ok(to, size), "writeable");
      return to;
    }
    void harness(void) { size_t size; char *text = malloc(size); if (text) clear(text, size); }`;
  const proof = await kit('clear', {
    ...kitProof('clear', harness, '', '$(SRCDIR)/src/clear.c'),
    'src/clear.c': '#include <string.h>\nvoid clear(char *text, size_t size) {\n  memset(text, 0, size | 1);\n}\n',
  });
  expectReproduced(await proof.reproduce(), /clear\.c:3/);
  await expectFixedBy(proof, 'src/clear.c', ' | 1', '');
});

/** It comes in CBMC's package, and starts as the other programs of that do. */
const crangler = readFileSync(join(root, '.tools/bin/goto-cc'), 'utf8')
  .replace('${self%/*}', join(root, '.tools/bin'))
  .replaceAll('goto-cc', 'crangler');

const wrapping = `
  #include <assert.h>
  #include "ring.h"
  size_t wrap(size_t index);
  void harness(void) { size_t index; __CPROVER_assume(index < 2 * RING_CAPACITY); assert(wrap(index) < RING_CAPACITY); }`;

test.each([
  [
    'a rule of its own',
    'ring_copy.c',
    '',
    `$(PROOFDIR)/ring_copy.c: $(SRCDIR)/src/ring.c
\t$(LITANI) add-job --command "sed 's/^static //' $^" --inputs $^ --outputs $@ --stdout-file $@ --pipeline-name wrap --ci-stage build`,
  ],
  [
    'crangler',
    'ring.i',
    `REWRITTEN_SOURCES = $(CURDIR)/ring.i
$(CURDIR)/ring.i_SOURCE = $(CURDIR)/../../../src/ring.c
$(CURDIR)/ring.i_FUNCTIONS = wrap
CRANGLER = $(CURDIR)/../../../crangler`,
    '',
  ],
])('follows the original of a source that %s has taken static out of', async (_, copy, before, after) => {
  const files = kitProof('wrap', wrapping, before, before ? '' : `$(PROOFDIR)/${copy}`);
  files['cbmc/proofs/wrap/Makefile'] += `${after}\n`;
  const proof = await kit('wrap', { ...files, crangler });
  expect(proof.run.commands.join('\n')).toContain(copy);
  expectReproduced(await proof.reproduce(), /wrap_harness\.c:4/);
  await expectFixedBy(proof, 'src/ring.c', 'index > RING', 'index >= RING');
});
