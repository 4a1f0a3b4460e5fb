import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureCbmc } from './cbmc.mjs';
import { npm, once, root, run, say } from './shell.mjs';

/** The first step of every script. It needs nothing but Node, and repeats only the build. */
export function setUp() {
  const lock = createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .digest('hex');
  const installed = once(join(root, 'node_modules/.installed'), lock, () => {
    say('installing the npm packages');
    // No package needs its install script: the grammars are used as WASM, and esbuild's binary is a package.
    npm(['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
  });
  if (!installed) say('the npm packages are up to date');
  say('building into dist');
  run(process.execPath, ['scripts/build.mjs']);
  return { hasCbmc: ensureCbmc() };
}

/** Packages the built extension, and returns the file. */
export function packageExtension() {
  const vsix = join(root, 'proofscope.vsix');
  const flags = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links', '--out', vsix];
  run(process.execPath, ['node_modules/@vscode/vsce/vsce', 'package', ...flags]);
  return vsix;
}
