import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { requireSystemProgram, unpackPackages } from './debian.mjs';
import { findProgram, messageOf, once, run, say, toolsBin, toolsFolder } from './shell.mjs';

const release = 'trixie';
const libraryPackages = ['minisat', 'libc6', 'libstdc++6', 'libgcc-s1', 'zlib1g'];

const advice = `Install CBMC and put it on PATH:
  macOS           brew install cbmc
  Debian, Ubuntu  sudo apt-get install cbmc
  others          https://github.com/diffblue/cbmc/releases`;

/** Uses the CBMC on PATH, or else unpacks Debian's into `.tools`. Returns whether there is one. */
export function ensureCbmc() {
  const own = onPath('cbmc');
  try {
    if (!own) provide('cbmc', ['cbmc', 'goto-cc', 'goto-instrument', 'goto-analyzer']);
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

/** @param {string} program */
function onPath(program) {
  const path = (process.env.PATH ?? '').split(delimiter).filter((entry) => entry !== toolsBin);
  return findProgram(program, path.join(delimiter));
}

/**
 * @param {string} name of a package
 * @param {string[]} programs
 */
function provide(name, programs) {
  const key = [release, name, ...libraryPackages, ...programs].join(' ');
  once(join(toolsBin, `.${name}`), key, () => unpack(name, programs));
}

/**
 * @param {string} name
 * @param {string[]} programs
 */
function unpack(name, programs) {
  const folder = join(toolsFolder, name);
  say(`no ${name.toUpperCase()} on PATH; unpacking the one of Debian ${release} into .tools`);
  unpackPackages(release, [name, ...libraryPackages], folder);
  const libraries = readdirSync(join(folder, 'usr/lib')).find((entry) => entry.endsWith('-linux-gnu')) ?? '';
  const loader = readdirSync(join(folder, 'usr/lib', libraries)).find((entry) => entry.startsWith('ld-linux'));
  mkdirSync(toolsBin, { recursive: true });
  for (const program of programs) {
    // The packages need their own C library, hence its loader. goto-cc reads its mode from argv[0].
    const wrapper = `#!/bin/sh
[ -L "$0" ] && self=$(readlink -f "$0") || self=$0
usr="\${self%/*}/../${name}/usr"
lib="$usr/lib/${libraries}"
exec "$lib/${loader}" --library-path "$lib:$usr/lib" --argv0 ${program} "$usr/bin/${program}" "$@"
`;
    writeFileSync(join(toolsBin, program), wrapper, { mode: 0o755 });
  }
}
