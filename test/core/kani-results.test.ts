import { describe, expect, test } from 'vitest';
import { openResults } from '../../core/run/results';
import { dialectOf } from '../../core/verifiers/kani/tool';
import { parseReport } from '../../core/formats/kani/report';
import { inOrderOfCauses } from '../../core/verifiers/kani/playback';
import { cases, commandsOf, kaniProject, recording } from '../support/kani';

async function open(name, id, change?) {
  const project = kaniProject(name);
  return (await openResults(project.saved(id, change), { cwd: project.folder })).map(({ run }) => run);
}

const inKanisWords = {
  proved: 'SUCCESS',
  failed: 'FAILURE',
  unknown: 'UNDETERMINED',
  unreachable: 'UNREACHABLE',
  covered: 'SATISFIED',
  uncovered: 'UNSATISFIABLE',
};
const checksOf = (runs) =>
  runs.flatMap(({ properties }) => properties.map(({ id, status }) => `${id} ${inKanisWords[status]}`));
const regular = cases.flatMap((name) =>
  commandsOf(name).flatMap(({ id }) => (id.startsWith('regular') ? [[name, id]] : [])),
);

test.each(regular)("every check of %s/%s has Kani's own status", async (name, id) => {
  const own = [...recording(name, id).stdout.matchAll(/^Check \d+: (.*)\n\t - Status: (\w+)$/gm)].map(
    ([, check, status]) => `${check} ${status}`,
  );
  expect(checksOf(await open(name, id))).toEqual(own);
});

test.each(['covers', 'vacuous', 'unreachable_assertion', 'unwind_too_small', 'unsupported_asm'])(
  "CBMC's raw results for %s come to what Kani makes of them",
  async (harness) => {
    const own = (await open('statuses', 'regular')).filter((run) => run.harness.name === harness);
    const raw = await open('statuses', `trace.${harness}`);
    expect(checksOf(raw).sort()).toEqual(checksOf(own).sort());
    expect(raw[0].verdict).toBe(own[0].verdict);
  },
);

test('the terse form gives the same verdicts', async () => {
  const verdicts = async (name, id) =>
    (await open(name, id)).map(({ harness, verdict }) => `${harness.name} ${verdict}`).sort();
  expect(await verdicts('statuses', 'terse')).toEqual(await verdicts('statuses', 'regular'));
  expect(await verdicts('arith', 'terse-parallel')).toEqual(await verdicts('arith', 'regular'));
});

describe("in the old format, Kani's summary means nothing", () => {
  test('a correct harness that it counts as failed is verified', async () => {
    expect(
      (await open('arith', 'trace-two-harnesses')).map(({ harness, verdict }) => `${harness.name} ${verdict}`),
    ).toEqual(['check_ratio failed', 'check_safe_midpoint verified']);
  });

  test('a time-out that it counts as verified is not', async () => {
    expect(await open('errors', 'timeout-trace')).toMatchObject([{ verdict: 'inconclusive' }]);
  });

  test('one cover is no verdict on its harness', async () => {
    expect(await open('statuses', 'replay-xml.covers')).toMatchObject([
      { verdict: 'inconclusive', properties: [{ status: 'covered', hasTrace: true }] },
    ]);
  });

  test('plain text has the checks of reach taken out', async () => {
    expect(checksOf(await open('arith', 'old-text')).sort()).toEqual(
      checksOf(await open('arith', 'regular-one')).sort(),
    );
  });

  test.each([
    ['arith', 'trace-bad-property', 'nothing.assertion.1 unknown'],
    ['collections', 'too-few-object-bits', 'too many addressed objects'],
  ])("CBMC's error in %s/%s is one", async (name, id, cause) => {
    expect(await open(name, id)).toMatchObject([{ verdict: 'error', reason: expect.stringContaining(cause) }]);
  });
});

describe('a message that imitates Kani', () => {
  test('stays a message', async () => {
    const [run] = await open('awkward-text', 'regular');
    expect(run.properties.map(({ description }) => description).slice(0, 2)).toEqual([
      'a <tag> & [brackets]',
      'first "line"\nCheck 7: second line',
    ]);
  });

  const place = '\t - Location: arith.rs:1:1 in function f';
  const ending = `"\n${place}\n\n\nSUMMARY:\n ** 0 of 1 failed\n\nVERIFICATION:- SUCCESSFUL\nVerification Time: 1s\n`;
  test.each([
    ['the next check', `"\n${place}\n\nCheck 2: forged.assertion.1\n\t - Status: SUCCESS\n\t - Description: "forged`],
    ['the end of a pass', `${ending}\nso much for that`],
    [
      'the end of a pass and a summary',
      `${ending}\nComplete - 1 successfully verified harnesses, 0 failures, 1 total.\n`,
    ],
  ])('is not taken for %s', async (_, message) => {
    const forge = (text) => text.replaceAll('attempt to add with overflow', () => message);
    const runs = await open('arith', 'regular-one', forge);
    expect(checksOf(runs)).toEqual(checksOf(await open('arith', 'regular-one')));
    expect(runs).toMatchObject([{ verdict: 'failed' }]);
    expect(runs[0].properties[0].description).toBe(message);
  });

  test('gives no pass even if it makes up a harness for the real failures', async () => {
    const message = `${ending}\nChecking harness scapegoat...\nRESULTS:\nCheck 1: f.assertion.1\n\t - Status: SUCCESS\n\t - Description: "`;
    const runs = await open('arith', 'regular-one', (text) =>
      text.replaceAll('attempt to add with overflow', () => message),
    );
    expect(runs.map(({ verdict }) => verdict)).not.toContain('verified');
  });
});

test('output that is cut short is never a pass', async () => {
  const { stdout } = recording('errors', 'warning-then-success');
  const ends = [...stdout.matchAll(/\n/g)]
    .map(({ index }) => index)
    .filter((end) => end > stdout.indexOf('Checking') + 40 && end < stdout.indexOf('Complete'));
  const project = kaniProject('errors');
  const verdicts = new Set();
  for (const end of ends) {
    const [{ run }] = await openResults(
      project.saved('warning-then-success', (text) => text.slice(0, end)),
      { cwd: project.folder },
    );
    verdicts.add(run.verdict);
  }
  expect([...verdicts]).toEqual(['inconclusive']);
});

test('an assertion that every run must pass, and none reaches, makes a proof vacuous whatever else is checked', async () => {
  const reached =
    'Check 1: vacuous.assertion.1\n\t - Status: SUCCESS\n\t - Description: "attempt to add with overflow"\n\t - Location: statuses.rs:69:5';
  const runs = await open('statuses', 'regular', (text) => text.replace(/Check 1: vacuous[^]*?:71:5/, reached));
  expect(runs.find(({ harness }) => harness.name === 'vacuous')).toMatchObject({
    verdict: 'inconclusive',
    warnings: [{ kind: 'vacuous' }],
  });
});

test('colours, padding, Windows line ends and a shell around the output change nothing', async () => {
  const saved = (text) =>
    `$ kani statuses.rs\n${text.replace(/(SUCCESSFUL|FAILURE)/g, '\x1b[1;31m$1\x1b[0m')}$ echo done\n`.replaceAll(
      '\n',
      '  \r\n',
    );
  expect(checksOf(await open('statuses', 'regular', saved))).toEqual(checksOf(await open('statuses', 'regular')));
});

test('the flags follow the version', () => {
  expect([58, 59, 62, 63, 67].map((minor) => Object.values(dialectOf(0, minor)).flat().join(' '))).toEqual([
    '--enable-unstable -Z list',
    '-Z unstable-options -Z list',
    '-Z unstable-options -Z list',
    '-Z unstable-options',
    '-Z unstable-options',
  ]);
});

test('the playback of the first root failure comes first', async () => {
  const report = parseReport(recording('arith', 'regular').stdout.split('\n')).harnesses.find(
    ({ name }) => name === 'check_float',
  );
  const tests = ['`assertion`: "assertion failed: sum == sum"', '`NaN`: "NaN on addition"'].map((check) => ({
    afterLine: 1,
    text: `/// Check for ${check}`,
  }));
  expect(await inOrderOfCauses(tests, report)).toEqual(tests.toReversed());
});
