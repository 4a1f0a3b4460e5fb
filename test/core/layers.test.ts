import { join } from 'node:path';
import { Linter } from 'eslint';
import { expect, test } from 'vitest';
import { layers } from '../../scripts/tools/layers.mjs';
import { root } from '../support/files';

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
