import { chmodSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { licenceNotices } from './tools/licences.mjs';
import { root } from './tools/shell.mjs';

const outdir = join(root, 'dist');

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: { cli: 'cli/main.ts', extension: 'extension/main.ts', 'language-server': 'language-server/main.ts' },
  outdir,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  external: ['vscode'],
  mainFields: ['module', 'main'],
  // Its ES module finds its own files through `import.meta`, which a CommonJS bundle lacks.
  alias: {
    'web-tree-sitter/tree-sitter.wasm': './node_modules/web-tree-sitter/tree-sitter.wasm',
    'web-tree-sitter': './node_modules/web-tree-sitter/tree-sitter.cjs',
  },
  define: { 'import.meta.url': '__filename' },
  loader: { '.wasm': 'file' },
  assetNames: '[name]',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  metafile: true,
  write: false,
  logLevel: 'warning',
});

const outputs = [
  ...outputFiles,
  { path: join(outdir, 'third-party-notices.txt'), contents: licenceNotices(Object.keys(metafile.inputs)) },
];
mkdirSync(outdir, { recursive: true });
// Each file is replaced in one step, as an editor or a test may be running the old build.
for (const { path, contents } of outputs) {
  writeFileSync(`${path}.new`, contents);
  renameSync(`${path}.new`, path);
}
for (const name of readdirSync(outdir)) {
  if (!outputs.some(({ path }) => path === join(outdir, name))) rmSync(join(outdir, name), { recursive: true });
}
chmodSync(join(outdir, 'cli.js'), 0o755);
