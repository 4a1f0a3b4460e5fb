import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { folderWith } from './files';

const prelude = `#include <stdio.h>
#define NDEBUG
#define __CPROVER_assume(c) ((void)0)
#define SHOW(e) ((e) < 0 ? printf(" %lld", (long long)(e)) : printf(" %llu", (unsigned long long)(e)))
`;

// Each row of inputs gets a process, so that static variables start anew.
const driver = `#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
void harness(void);
static char *rest;
int nondet_int(void) { return strtol(rest, &rest, 0); }
int main(int count, char **rows) {
  int status = 0;
  for (int row = 1; row < count && !status; row++) {
    rest = rows[row];
    if (!fork()) return printf("#"), harness(), 0;
    wait(&status);
  }
  return status != 0;
}
`;

const sanitizers = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all'];

/**
 * Builds C files with gcc. A line that ends in `// probe: a; b` names integer expressions, which are printed just before
 * it runs. Gives a function from rows of what `nondet_int()` returns to the visits of those lines, for each row.
 */
export function buildNative(files, flags = sanitizers) {
  const probesAt = new Map();
  const instrumented = Object.entries(files).map(([file, source]) => {
    const lines = source.split('\n').map((text, index) => {
      const probes = /\/\/ probe: (.*)/.exec(text)?.[1].split(';');
      if (!probes) return text;
      const place = `${file}:${index + 1}`;
      probesAt.set(place, { file, line: index + 1, probes: probes.map((probe) => probe.trim()) });
      return `printf("\\n${place}"); ${probes.map((probe) => `SHOW(${probe});`).join(' ')} ${text}`;
    });
    return [file, lines.join('\n')];
  });
  const folder = folderWith({ ...Object.fromEntries(instrumented), 'prelude.h': prelude, 'driver.c': driver });
  const sources = ['driver.c', ...Object.keys(files).filter((file) => file.endsWith('.c'))];
  const args = ['-w', '-fno-strict-aliasing', '-include', 'prelude.h', ...flags, ...sources, '-o', 'native'];
  execFileSync('gcc', args, { cwd: folder });

  const options = { encoding: 'utf8', maxBuffer: 1 << 28, env: { ASAN_OPTIONS: 'detect_leaks=0' } };
  const visit = ([place, ...values]) => ({ ...probesAt.get(place), values });
  return (rows) => {
    const output = execFileSync(
      join(folder, 'native'),
      rows.map((row) => row.join(' ')),
      options,
    );
    const runs = output.split('#').slice(1);
    return runs.map((run) =>
      run
        .split('\n')
        .slice(1)
        .map((text) => visit(text.split(' '))),
    );
  };
}
