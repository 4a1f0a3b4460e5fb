import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { Linter } from 'eslint';
import { parser } from 'typescript-eslint';
import { expect, test } from 'vitest';
import { circles } from '../../scripts/tools/circles.mjs';
import { layers } from '../../scripts/tools/layers.mjs';
import { folderWith, root, writeFiles } from '../support/files';

test('the linter refuses an import across layers', () => {
  const config = {
    plugins: { own: { rules: { layers } } },
    rules: { 'own/layers': ['error', { 'core/source': ['core/model'] }] },
  };
  const code = "import '../model/a'; import './b'; import 'node:fs'; import 'vscode'; await import('../run/c');";
  const messages = new Linter({ cwd: root }).verify(code, config, join(root, 'core/source/x.js'));
  expect(messages.map(({ message }) => message)).toEqual([
    'core/source may not import vscode.',
    'core/source may not import core/run/c.',
  ]);
});

function circlesIn(folder, name) {
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser },
    plugins: { own: { rules: { circles } } },
    rules: { 'own/circles': 'error' },
  };
  const file = join(folder, name);
  const messages = new Linter({ cwd: folder }).verify(readFileSync(file, 'utf8'), config, file);
  return messages.map(({ line, message }) => `${line} ${message.replace(/\S*\//g, '')}`);
}

test.each([
  "import '../a';",
  "import type { A } from '../a';",
  "export * from '../a';",
  "export type { A } from '../a';",
  "export const load = () => import('../a');",
  "export type A = import('../a').A;",
])('the linter prints the circle that %s closes', (closing) => {
  const folder = folderWith({
    'a.ts': "import './leaf';\nimport './b';",
    'b.tsx': "import './leaf'; import './c';",
    'c/index.ts': closing,
    'leaf.ts': "// import './a';",
    'outside.ts': "import './a';",
  });
  expect(circlesIn(folder, 'a.ts')).toEqual(['2 An import circle: a.ts → b.tsx → index.ts → a.ts']);
  expect(circlesIn(folder, 'outside.ts')).toEqual([]);

  writeFiles(folder, { 'c/index.ts': "import '../leaf';" });
  utimesSync(join(folder, 'c/index.ts'), 1, 1);
  expect(circlesIn(folder, 'a.ts')).toEqual([]);
});
