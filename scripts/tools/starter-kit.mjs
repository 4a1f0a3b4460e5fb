import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { once, run, say, toolsFolder } from './shell.mjs';

const requirements = ['cbmc-starter-kit==2.10', 'cbmc-viewer==3.12'];
export const pythonPackages = join(toolsFolder, 'starter-kit');

export const starterKitTemplate = join(pythonPackages, 'cbmc_starter_kit/template-for-repository');

/** Installs the starter kit that the tests build their proofs with, and the viewer whose reports they read. */
export function ensureStarterKit() {
  once(join(pythonPackages, '.installed'), requirements.join(), () => {
    say('installing the CBMC starter kit and cbmc-viewer into .tools');
    rmSync(pythonPackages, { recursive: true, force: true });
    run('python3', ['-m', 'pip', 'install', '--quiet', '--target', pythonPackages, ...requirements]);
  });
}
