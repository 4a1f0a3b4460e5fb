import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { requireSystemProgram, unpackPackages } from './debian.mjs';
import { findProgram, messageOf, once, run, say, toolsBin, toolsFolder } from './shell.mjs';

const release = 'trixie';
const packages = ['cbmc', 'minisat', 'libc6', 'libstdc++6', 'libgcc-s1', 'zlib1g'];
const programs = ['cbmc', 'goto-cc', 'goto-instrument', 'goto-analyzer'];
const folder = join(toolsFolder, 'cbmc');

const advice = `Install CBMC and put it on PATH:
  macOS           brew install cbmc
  Debian, Ubuntu  sudo apt-get install cbmc
  others          https://github.com/diffblue/cbmc/releases`;

/** Uses the CBMC on PATH, or else unpacks Debian's into `.tools`. Returns whether there is one. */
export function ensureCbmc() {
  const path = (process.env.PATH ?? '').split(delimiter).filter((entry) => entry !== toolsBin);
  const own = findProgram('cbmc', path.join(delimiter));
  try {
    if (!own) once(join(toolsBin, '.cbmc'), [release, ...packages, ...programs].join(' '), unpack);
    if (process.platform === 'linux') requireSystemProgram(['gcc'], 'build-essential');
    const cbmc = own ?? join(toolsBin, 'cbmc');
    say(`using CBMC ${run(cbmc, ['--version']).trim()} at ${cbmc}`);
    return true;
  } catch (error) {
    say(`could not get CBMC: ${messageOf(error)}\n${advice}`);
    return false;
  }
}

function unpack() {
  say(`no CBMC on PATH; unpacking the one of Debian ${release} into .tools`);
  unpackPackages(release, packages, folder);
  const libraries = readdirSync(join(folder, 'usr/lib')).find((name) => name.endsWith('-linux-gnu')) ?? '';
  const loader = readdirSync(join(folder, 'usr/lib', libraries)).find((name) => name.startsWith('ld-linux'));
  mkdirSync(toolsBin, { recursive: true });
  for (const program of programs) {
    // The packages need their own C library, hence its loader. goto-cc reads its mode from argv[0].
    const wrapper = `#!/bin/sh
[ -L "$0" ] && self=$(readlink -f "$0") || self=$0
usr="\${self%/*}/../cbmc/usr"
lib="$usr/lib/${libraries}"
exec "$lib/${loader}" --library-path "$lib:$usr/lib" --argv0 ${program} "$usr/bin/${program}" "$@"
`;
    writeFileSync(join(toolsBin, program), wrapper, { mode: 0o755 });
  }
}
