import { expect } from 'vitest';
import { cliJson } from './cli';
import { folderWith } from './files';

const head = '#include <assert.h>\n#include <stdlib.h>\n#include <string.h>\nint nondet_int(void);\n';

export function projectOf(source) {
  const text = head + source;
  return { text, folder: folderWith({ 'a.c': text }) };
}

/** Each root with its symptoms, as `root < one other`. A failure goes by the word in the comment on its line. */
export function familiesIn({ causes, properties }, text) {
  const failed = properties.filter(({ status }) => status === 'failed');
  expect(causes.flatMap(({ property, follows }) => [property, ...follows]).sort()).toEqual(
    failed.map(({ id }) => id).sort(),
  );
  const markOf = (id) => {
    const { location } = failed.find((one) => one.id === id);
    return location.file.startsWith('<') ? [] : (/\/\/ (\w+)$/.exec(text.split('\n')[location.line - 1])?.[1] ?? id);
  };
  return causes.map(({ property, follows }) => {
    const [root, ...symptoms] = new Set([property, ...follows].flatMap(markOf));
    return symptoms.length > 0 ? `${root} < ${symptoms.join(' ')}` : root;
  });
}

/** Verifies a source with the real CBMC. `roots` has the descriptions of its root failures. */
export async function triage(source, ...args) {
  const { text, folder } = projectOf(source);
  const { run } = await cliJson(folder, ['run', 'a.c', '--no-reachability', ...args]);
  expect(run.verdict, run.reason).toBe('failed');
  return {
    folder,
    text,
    run,
    families: familiesIn(run, text),
    roots: run.causes.map(({ property }) => run.properties.find(({ id }) => id === property).description),
    solves: run.commands.filter((line) => line.includes(' --trace')).length,
  };
}
