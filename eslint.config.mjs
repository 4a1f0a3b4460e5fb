import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { circles } from './scripts/tools/circles.mjs';
import { layers } from './scripts/tools/layers.mjs';

export default defineConfig(
  { ignores: ['dist', '.tools', '.vscode-test'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['{core,debug-adapter,language-server,extension,webview,cli}/**/*.{ts,tsx}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { proofscope: { rules: { circles, layers } } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      'proofscope/circles': 'error',
      'proofscope/layers': [
        'error',
        // What each folder may import besides itself. The first that a file is in applies.
        {
          'core/model': [],
          'core/source': ['core/model'],
          'core/formats': ['core/model'],
          'core/program': ['core/model', 'core/source', 'core/formats'],
          'core/trace': ['core/model', 'core/formats/notation', 'core/program'],
          'core/languages': [
            'core/model',
            'core/source',
            'core/formats/notation',
            'core/formats/goto/model',
            'core/program',
            'core/trace',
          ],
          'core/explain': ['core/model', 'core/source', 'core/program', 'core/trace', 'core/languages'],
          'core/verifiers': ['core/model', 'core/source', 'core/formats', 'core/program'],
          'core/run': ['core/model', 'core/source', 'core/formats', 'core/verifiers'],
          'core/questions': ['core'],
          'debug-adapter': ['core', '@vscode/debugadapter', '@vscode/debugprotocol'],
          'language-server': ['core', 'vscode-languageserver', 'vscode-languageserver-textdocument', 'vscode-uri'],
          // Not `core/trace` nor what goes with it: a trace is never read in the extension host.
          extension: [
            'core/model',
            'core/source',
            'core/formats',
            'core/verifiers',
            'core/run',
            'vscode',
            'vscode-languageclient',
          ],
          webview: ['core/model', '@vscode/codicons'],
          cli: ['core', 'debug-adapter', 'package.json'],
        },
      ],
    },
  },
);
