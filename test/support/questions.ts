import { cli, cliJson } from './cli';
import { dedent, folderWith } from './files';

const prelude = '#include <assert.h>\n#include <stdlib.h>\nint nondet_int(void);\n';

/** A proof to ask about. A line that ends in `// @name` can be written as `@name` in a question, and is given so in an answer. */
export function proofOf(text, files = {}) {
  const source = prelude + dedent(text);
  const folder = folderWith({ 'main.c': source, ...files });
  const marks = source.split('\n').map((line) => /\/\/ (@\w+)/.exec(line)?.[1]);
  const placed = (args) => args.map((word) => word.replace(/^@\w+/, (mark) => `main.c:${marks.indexOf(mark) + 1}`));
  const markAt = ({ line }) => marks[line - 1] ?? line;
  const json = (...args) => cliJson(folder, placed(args));
  return {
    folder,
    json,
    markAt,
    text: (...args) => cli(folder, placed(args)),
    async ask(...args) {
      const answer = await json('ask', 'main.c', ...args);
      return { ...answer, blockers: answer.blockers?.map(markAt) };
    },
    /** The values of those that matter, by name. */
    async inputs(...args) {
      const { inputs } = await json('explain', ...args);
      return Object.fromEntries(inputs.filter(({ relevant }) => relevant).map(({ name, value }) => [name, value]));
    },
  };
}
