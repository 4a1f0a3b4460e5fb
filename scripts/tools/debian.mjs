import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, run, say } from './shell.mjs';

const keyring = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** The Debian mirror that this machine's own apt sources name. */
function mirror() {
  if (!findProgram('apt-get') || !existsSync(keyring)) return undefined;
  const uris = run('apt-get', ['update', '--print-uris']);
  return /'(\S+?)\/dists\/(?:bullseye|bookworm|trixie|stable)\/InRelease'/.exec(uris)?.[1];
}

/**
 * Unpacks packages of a Debian release into `folder`. It needs no root, and a private apt state
 * leaves the system's alone.
 * @param {string} release
 * @param {string[]} packages
 * @param {string} folder
 */
export function unpackPackages(release, packages, folder) {
  const address = mirror();
  if (!address) throw new Error('this machine has no Debian package source');
  const state = `${folder}.apt`;
  for (const stale of [state, folder]) rmSync(stale, { recursive: true, force: true });
  for (const part of ['lists/partial', 'cache/archives/partial', 'debs']) {
    mkdirSync(join(state, part), { recursive: true });
  }
  writeFileSync(join(state, 'status'), '');
  writeFileSync(join(state, 'sources.list'), `deb [signed-by=${keyring}] ${address} ${release} main\n`);
  const options = [
    `Dir::Etc::sourcelist=${join(state, 'sources.list')}`,
    'Dir::Etc::sourceparts=-',
    `Dir::State::lists=${join(state, 'lists')}`,
    `Dir::State::status=${join(state, 'status')}`,
    `Dir::Cache=${join(state, 'cache')}`,
    'Acquire::Retries=3',
  ].flatMap((option) => ['-o', option]);
  const cwd = join(state, 'debs');
  run('apt-get', [...options, 'update']);
  run('apt-get', [...options, 'download', ...packages], { cwd });
  for (const deb of readdirSync(cwd)) run('dpkg-deb', ['-x', deb, folder], { cwd });
  rmSync(state, { recursive: true });
}

/**
 * Finds a program, installing its system package first where that needs no password.
 * @param {string[]} programs the names that it goes by
 * @param {string} debianPackage
 */
export function requireSystemProgram(programs, debianPackage) {
  const find = () => programs.map((name) => findProgram(name)).find(Boolean);
  if (!find() && process.getuid?.() === 0 && findProgram('apt-get')) {
    say(`installing the system package ${debianPackage}`);
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    // One unreachable third-party source fails the update, though Debian's own lists arrive.
    run('sh', ['-c', 'apt-get update || true'], { env });
    run('apt-get', ['install', '-y', '--no-install-recommends', debianPackage], { env });
  }
  const found = find();
  if (!found) throw new Error(`${programs[0]} is not on PATH. Install the package ${debianPackage}.`);
  return found;
}
