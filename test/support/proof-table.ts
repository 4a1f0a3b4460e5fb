import { rmSync } from 'node:fs';
import { delimiter, join, relative, sep } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { toolsFolder } from '../../scripts/tools/shell.mjs';
import { cliJson } from './cli';
import { dedent, newFolder, writeFiles } from './files';

export const withOldCbmc = { PATH: `${join(toolsFolder, 'old/bin')}${delimiter}${process.env.PATH}` };

const prelude = '#include <assert.h>\n#include <stdlib.h>\nint nondet_int(void);\n';

/** A source whose harness has an arbitrary `n`. */
export const harness = (body, above = '') =>
  `${dedent(above)}\nvoid harness(void) {\n  int n = nondet_int();\n${dedent(body)}\n}\n`;

/**
 * A test for each row, `[title, source, expected, project]`, and one run of the command for all of them.
 * - `expected` has the `verdict`, the kinds of all `warnings`, and may have a part of the `reason` and more of the run.
 *   The last warning must be on the line that ends in `// here`, if there is one.
 * - `project` has CBMC's `args`, more `files`, the source's `name`, and the rest of `proofscope.json`.
 */
export function proofTable(title, rows, env = {}) {
  describe(title, () => {
    let [folder, runs] = ['', []];
    const textOf = (source, name) => (name.endsWith('.c') ? prelude : '') + dedent(source);
    beforeAll(async () => {
      folder = newFolder();
      for (const [index, [, source, , project = {}]] of rows.entries()) {
        const { args, files, name = 'a.c', ...config } = project;
        writeFiles(join(folder, String(index)), {
          [name]: textOf(source, name),
          'proofscope.json': JSON.stringify({ ...config, cbmc: { args: args?.split(' '), ...config.cbmc } }),
          ...files,
        });
      }
      ({ runs } = await cliJson(folder, ['run', '--timeout', '60'], env));
    });
    afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

    for (const [index, [name, source, expected, project]] of rows.entries()) {
      test(name, () => {
        const { warnings, reason, check, ...rest } = expected;
        const run = runs.find(({ harness }) => relative(folder, harness.file).split(sep)[0] === String(index));
        const failures = run.properties.filter(({ status }) => status === 'failed');
        const told = JSON.stringify([run.reason, run.warnings, run.notes, failures.map(({ id }) => id)]);
        expect({ ...run, warnings: run.warnings.map(({ kind }) => kind) }, told).toMatchObject({ ...rest, warnings });
        if (reason) expect(run.reason).toContain(reason);
        const lines = textOf(source, project?.name ?? 'a.c').split('\n');
        const line = lines.findIndex((text) => text.endsWith('// here')) + 1;
        if (line && warnings.length > 0) expect(run.warnings.at(-1).location?.line, told).toBe(line);
        check?.(run);
      });
    }
  });
}

export const verified = { verdict: 'verified', warnings: [] };
export const failed = { verdict: 'failed', warnings: [] };
export const doubted = (kind, reason) => ({ verdict: 'inconclusive', warnings: [kind], reason });
export const verifiedWith = (...warnings) => ({ verdict: 'verified', warnings });

/** A pass in which the user's assertions have these statuses, in the order of their lines. */
export const withAssertions = (...statuses) => ({
  ...verified,
  check({ properties }) {
    const own = properties.filter(({ kind, id }) => kind === 'assertion' && !id.startsWith('__CPROVER'));
    expect(own.toSorted((a, b) => a.location.line - b.location.line).map(({ status }) => status)).toEqual(statuses);
  },
});

/** A failure of the properties whose ids match, and of no other. */
export const failing = (pattern) => ({
  ...failed,
  check({ properties }) {
    for (const { id } of properties.filter(({ status }) => status === 'failed')) expect(id).toMatch(pattern);
  },
});
