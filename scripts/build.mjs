import { chmodSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { build } from 'esbuild';
import { licenceNotices } from './tools/licences.mjs';
import { root } from './tools/shell.mjs';

const outdir = join(root, 'dist');

/**
 * Left to itself, each file that imports `vscode` requires it and copies its hundreds of names.
 * @type {import('esbuild').Plugin}
 */
const editorApiOnce = {
  name: 'editor-api-once',
  setup(bundler) {
    bundler.onResolve({ filter: /^vscode$/ }, ({ path, namespace, kind }) =>
      namespace === 'shared' || kind === 'require-call' ? { path, external: true } : { path, namespace: 'shared' },
    );
    bundler.onLoad({ filter: /./, namespace: 'shared' }, () => ({ contents: "export * from 'vscode';" }));
  },
};

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: {
    cli: 'cli/start.ts',
    'cli-main': 'cli/main.ts',
    extension: 'extension/main.ts',
    deferred: 'extension/deferred.ts',
    'language-server': 'language-server/main.ts',
  },
  outdir,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  external: ['./deferred'],
  plugins: [editorApiOnce],
  mainFields: ['module', 'main'],
  // Its ES module finds its own files through `import.meta`, which a CommonJS bundle lacks.
  alias: {
    'web-tree-sitter/tree-sitter.wasm': './node_modules/web-tree-sitter/tree-sitter.wasm',
    'web-tree-sitter': './node_modules/web-tree-sitter/tree-sitter.cjs',
  },
  define: { 'import.meta.url': '__filename' },
  // `import()` then loads in place, which a script that is run from its bytecode needs.
  supported: { 'dynamic-import': false },
  loader: { '.wasm': 'file', '.c': 'text', '.h': 'text' },
  assetNames: '[name]',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  metafile: true,
  write: false,
  logLevel: 'warning',
});

const pages = await build({
  absWorkingDir: root,
  entryPoints: { webview: 'webview/main.tsx' },
  outdir,
  bundle: true,
  target: 'es2023',
  loader: { '.ttf': 'file' },
  assetNames: '[name]',
  minify: true,
  metafile: true,
  write: false,
  logLevel: 'warning',
});

/**
 * The CLI as the function that `cli/start.ts` expects, and its bytecode.
 * @param {import('esbuild').OutputFile} bundle
 * @returns {{ path: string, contents: string | Uint8Array }[]}
 */
function precompiled({ path, text }) {
  const contents = `(function (require, __filename, __dirname) {${text}})`;
  setFlagsFromString('--no-lazy');
  const script = new Script(contents);
  // Bytecode is accepted only under the flags that it was saved with.
  setFlagsFromString('--lazy');
  return [
    { path, contents },
    { path: `${path}.cache`, contents: script.createCachedData() },
  ];
}

const outputs = [
  ...[...outputFiles, ...pages.outputFiles].flatMap((file) =>
    file.path.endsWith('cli-main.js') ? precompiled(file) : { path: file.path, contents: file.contents },
  ),
  {
    path: join(outdir, 'third-party-notices.txt'),
    contents: licenceNotices(Object.keys({ ...metafile.inputs, ...pages.metafile.inputs })),
  },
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
