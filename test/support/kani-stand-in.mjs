// Stands in for `kani` and `cargo-kani`: it replays a recording, and rejects a command line that was not recorded.
// The order of the options does not count, nor where files go (`--target-dir`, `--keep-temps`). `--harness NAME
// --exact` also matches a recorded run of all harnesses with the same other options, and replays that harness's part.
//
// usage: kani-stand-in.mjs CASE PROJECT PROGRAM [ARGUMENTS]
// It adds each command line to PROJECT.log, and stalls at the harness that PROJECT.stall names.
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';

const [name, project, ...argv] = process.argv.slice(2);
const fixtures = join(import.meta.dirname, '../fixtures/kani');

function parse([program, ...words], cwd) {
  const groups = [];
  for (const word of words) {
    const takesValue =
      /^(-Z|-p|--(harness|target-dir|output-format|property|object-bits|format|unwind|harness-timeout))$/;
    if (groups.at(-1)?.length === 1 && takesValue.test(groups.at(-1)[0])) groups.at(-1).push(word);
    else groups.push([word.endsWith('.rs') && isAbsolute(word) ? relative(project, word) : word]);
  }
  const values = (flag) => groups.filter(([own]) => own === flag).map(([, value]) => value);
  const split = groups.findIndex(([flag]) => flag === '--cbmc-args');
  const rest = groups
    .map((group, index) => `${split >= 0 && index > split ? 'cbmc ' : ''}${group.join(' ')}`)
    .filter((group) => !/^--(harness |exact$|target-dir |keep-temps$)/.test(group));
  const isAnywhere = words[0] === '--version' || words[0] === 'list';
  return {
    shape: JSON.stringify([program, isAnywhere || cwd || '.', rest.sort()]),
    harnesses: values('--harness').sort(),
    isExact: words.includes('--exact'),
    target: values('--target-dir')[0],
  };
}

function recordingsOf(folder) {
  const { recordedIn, commands } = JSON.parse(readFileSync(join(fixtures, folder, 'commands.json'), 'utf8'));
  return commands.map((command) => ({ ...command, ...parse(command.argv, command.cwd), folder, recordedIn }));
}

/** The parts of a run of all harnesses that are about some of them, and the summary that Kani would give. */
function select(stdout, harnesses) {
  const [body, closing] = stdout.split(/^(?=\[info\] Coverage|Summary:\n|Complete - )/m);
  const [banner, ...sections] = body.split(/^(?=Checking harness )/m);
  const nameOf = (section) => /^Checking harness (.*)\.\.\./.exec(section)[1];
  const chosen = sections.filter((section) => harnesses.includes(nameOf(section)));
  if (!harnesses.every((harness) => chosen.map(nameOf).includes(harness))) return undefined;
  const failed = chosen.filter((section) => /^VERIFICATION:- FAILED/m.test(section)).map(nameOf);
  const summary = [
    ...(closing.startsWith('[info]') ? [closing.trimEnd()] : []),
    ...(failed.length > 0 ? ['Summary:', ...failed.map((harness) => `Verification failed for - ${harness}`)] : []),
    `Complete - ${chosen.length - failed.length} successfully verified harnesses, ${failed.length} failures, ${chosen.length} total.\n`,
  ];
  return { stdout: banner + chosen.join('') + summary.join('\n'), exitCode: failed.length > 0 ? 1 : 0 };
}

function answer(given) {
  const all = [...recordingsOf(name), ...recordingsOf('arith').filter(({ id }) => id.endsWith('version'))];
  const alike = all.filter(({ shape }) => shape === given.shape);
  const load = (one) => ({
    ...one,
    ...JSON.parse(gunzipSync(readFileSync(join(fixtures, one.folder, 'recordings', `${one.id}.json.gz`)))),
  });
  const same = alike.find((one) => one.harnesses.join() === given.harnesses.join() && one.isExact === given.isExact);
  if (same) return load(same);
  const whole = given.isExact && alike.find(({ harnesses }) => harnesses.length === 0);
  const recorded = whole && load(whole);
  if (!recorded?.stdout.includes('Checking harness')) return recorded;
  const part = select(recorded.stdout, given.harnesses);
  return part && { ...recorded, ...part };
}

const cwd = relative(project, process.cwd());
const given = parse(argv, cwd);
const recording = answer(given);
appendFileSync(`${project}.log`, `${JSON.stringify({ argv, cwd, pid: process.pid, id: recording?.id })}\n`);
if (!recording) {
  console.error(`error: this command line was not recorded: ${argv.join(' ')}`);
  process.exit(2);
}

const target = resolve(given.target ?? join(project, 'target'));
const moved = (text) =>
  text
    .replaceAll(`${recording.recordedIn}/${recording.target ?? 'target'}/`, `${target}/`)
    .replaceAll(recording.recordedIn, project);
for (const [path, text] of Object.entries(recording.files)) {
  const file = path === 'kani-list.json' ? resolve(path) : moved(join(recording.recordedIn, path));
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, moved(text));
}
const stalled = existsSync(`${project}.stall`) && `Checking harness ${readFileSync(`${project}.stall`, 'utf8')}...\n`;
const stallsAt = stalled ? recording.stdout.indexOf(stalled) : -1;
process.stderr.write(moved(recording.stderr));
process.stdout.write(moved(stallsAt < 0 ? recording.stdout : recording.stdout.slice(0, stallsAt) + stalled));
if (stallsAt >= 0) setInterval(() => undefined, 2 ** 30);
process.exitCode = recording.exitCode;
