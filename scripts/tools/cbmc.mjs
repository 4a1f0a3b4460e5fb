import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { requireSystemProgram, unpackPackages } from './debian.mjs';
import { findProgram, messageOf, once, run, say, toolsBin, toolsFolder } from './shell.mjs';

const newest = { release: 'trixie', bin: toolsBin, folder: toolsFolder };
const oldFolder = join(toolsFolder, 'old');
const old = { release: 'bullseye', bin: join(oldFolder, 'bin'), folder: oldFolder };
const cbmcPrograms = ['cbmc', 'goto-cc', 'goto-instrument', 'goto-analyzer'];
const libraryPackages = ['minisat', 'libc6', 'libstdc++6', 'libgcc-s1', 'zlib1g'];

const advice = `Install CBMC and put it on PATH:
  macOS           brew install cbmc
  Debian, Ubuntu  sudo apt-get install cbmc
  others          https://github.com/diffblue/cbmc/releases`;

/** Uses the CBMC on PATH, or else unpacks Debian's into `.tools`. Returns whether there is one. */
export function ensureCbmc() {
  const own = onPath('cbmc');
  try {
    if (!own) provide('cbmc', cbmcPrograms);
    if (process.platform === 'linux') requireSystemProgram(['gcc'], 'build-essential');
    const cbmc = own ?? join(toolsBin, 'cbmc');
    say(`using CBMC ${run(cbmc, ['--version']).trim()} at ${cbmc}`);
    return true;
  } catch (error) {
    say(`could not get CBMC: ${messageOf(error)}\n${advice}`);
    return false;
  }
}

/** The same for JBMC, with a JDK. It throws if there is none to be had. */
export function ensureJbmc() {
  if (!onPath('jbmc')) provide('jbmc', ['jbmc']);
  requireSystemProgram(['javac'], 'default-jdk-headless');
}

/** Debian 11's CBMC 5, in `.tools/old/bin`. It throws if there is none to be had. */
export function ensureOldCbmc() {
  provide('cbmc', cbmcPrograms, old);
}

/** @param {string} program */
function onPath(program) {
  const path = (process.env.PATH ?? '').split(delimiter).filter((entry) => entry !== toolsBin);
  return findProgram(program, path.join(delimiter));
}

/**
 * @param {string} name of a package
 * @param {string[]} programs
 */
function provide(name, programs, place = newest) {
  const key = [place.release, name, ...libraryPackages, ...programs].join(' ');
  once(join(place.bin, `.${name}`), key, () => unpack(name, programs, place));
}

/**
 * @param {string} name
 * @param {string[]} programs
 * @param {typeof newest} place
 */
function unpack(name, programs, { release, bin, folder: parent }) {
  const folder = join(parent, name);
  say(`unpacking the ${name.toUpperCase()} of Debian ${release} into .tools`);
  unpackPackages(release, [name, ...libraryPackages], folder);
  const libraries = readdirSync(join(folder, 'usr/lib')).find((entry) => entry.endsWith('-linux-gnu')) ?? '';
  // Before Debian 12, the C library is outside /usr.
  const system = existsSync(join(folder, 'lib', libraries)) ? '../lib' : 'lib';
  const loader = readdirSync(join(folder, 'usr', system, libraries)).find((entry) => entry.startsWith('ld-linux'));
  mkdirSync(bin, { recursive: true });
  for (const program of programs) {
    // The packages need their own C library, hence its loader. goto-cc reads its mode from argv[0].
    const named = release === old.release ? '' : `--argv0 ${program} `;
    const wrapper = `#!/bin/sh
[ -L "$0" ] && self=$(readlink -f "$0") || self=$0
usr="\${self%/*}/../${name}/usr"
lib="$usr/${system}/${libraries}"
exec "$lib/${loader}" --library-path "$lib:$usr/lib/${libraries}:$usr/lib" ${named}"$usr/bin/${program}" "$@"
`;
    writeFileSync(join(bin, program), wrapper, { mode: 0o755 });
  }
}
