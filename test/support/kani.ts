import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { cli, cliJson } from './cli';
import { Debugger } from './debugger';
import { folderWith, root, writeFiles } from './files';

const fixtures = join(root, 'test/fixtures/kani');

export const cases = readdirSync(fixtures).filter((name) => name !== 'README.md');

export const commandsOf = (name) => JSON.parse(readFileSync(join(fixtures, name, 'commands.json'), 'utf8')).commands;

export const recording = (name, id) =>
  JSON.parse(gunzipSync(readFileSync(join(fixtures, name, 'recordings', `${id}.json.gz`))).toString());

/** Copies a recorded project into `folder`, and puts programs beside it that stand in for Kani there. */
export function layOut(name, folder) {
  const project = join(folder, 'project');
  cpSync(join(fixtures, name, 'project'), project, { recursive: true });
  const standIn = (program) =>
    `#!/bin/sh\nexec '${process.execPath}' '${join(root, 'test/support/kani-stand-in.mjs')}' '${name}' '${project}' ${program} "$@"\n`;
  writeFiles(folder, { 'bin/kani': standIn('kani'), 'bin/cargo-kani': standIn('cargo-kani') });
  return { project, kani: join(folder, 'bin/kani') };
}

/** A recorded project for the length of the current test. */
export function kaniProject(name) {
  const folder = folderWith();
  const { project, kani } = layOut(name, folder);
  const env = { PATH: `${join(folder, 'bin')}${delimiter}${process.env.PATH}` };
  const self = {
    folder: project,
    kani,
    env,
    cli: (...args) => cli(project, args, env),
    json: (...args) => cliJson(project, args, env),
    /** What Kani has been asked so far. `id` is missing where it refused. */
    get calls() {
      const lines = existsSync(`${project}.log`) ? readFileSync(`${project}.log`, 'utf8').trim().split('\n') : [];
      return lines.map((line) => JSON.parse(line)).filter(({ argv }) => !argv.includes('--version'));
    },
    get verifications() {
      return self.calls.filter(({ argv }) => !argv.includes('--cbmc-args'));
    },
    stallAt: (harness) => writeFileSync(`${project}.stall`, harness),
    edit(file, change) {
      writeFileSync(join(project, file), change(readFileSync(join(project, file), 'utf8')));
      return self;
    },
    /** Saves a recording's output outside the project, and gives its path. */
    saved(id, change = (text) => text) {
      writeFileSync(join(folder, `${id}.txt`), change(recording(name, id).stdout));
      return join(folder, `${id}.txt`);
    },
    async debug(id, launch = {}, change = undefined) {
      const session = await new Debugger(project).launch({ results: self.saved(id, change), cwd: project, ...launch });
      const file = session.frames[0].source?.path;
      return Object.assign(session, { file, source: file && existsSync(file) ? readFileSync(file, 'utf8') : '' });
    },
  };
  return self;
}

/** Opens the trace that was recorded in XML for a harness. */
export const debugRecorded = (name, harness, launch) => kaniProject(name).debug(`replay-xml.${harness}`, launch);
