import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, closeSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ProtocolClient } from '@vscode/debugadapter-testsupport/lib/protocolClient.js';
import { findProgram, root } from '../tools/shell.mjs';
import { cli, median, percentile, report, seconds } from './measure.mjs';

const program = `struct totals { unsigned sum, rounds; } totals;
static unsigned mix(unsigned value) {
  unsigned mixed = value * 31 + 7;
  return mixed;
}
static void add(struct totals *to, unsigned amount) {
  to->sum += amount;
  to->rounds++;
}
void harness(void) {
  for (unsigned i = 0; i < 10000; i++) {
    unsigned amount = mix(i);
    add(&totals, amount);
  }
  __CPROVER_assert(totals.rounds == 0, "done");
}
`;

class Client extends ProtocolClient {
  /** @param {string} cwd */
  constructor(cwd) {
    super();
    this.adapter = spawn(process.execPath, [cli, 'dap'], { cwd, stdio: ['pipe', 'pipe', 'inherit'] });
    this.connect(this.adapter.stdout, this.adapter.stdin);
  }

  /**
   * Sends a request that leads to a stop, and fetches what an editor shows there.
   * @param {string} command
   * @param {object} [args]
   */
  async move(command, args = {}) {
    await Promise.all([once(this, 'stopped'), this.send(command, { threadId: 1, ...args })]);
    const { body } = await this.send('stackTrace', { threadId: 1 });
    const { scopes } = (await this.send('scopes', { frameId: body.stackFrames[0]?.id ?? 0 })).body;
    for (const { variablesReference, expensive } of scopes)
      if (!expensive) await this.send('variables', { variablesReference });
  }

  /** The most memory that the adapter has held, in MB. Only Linux tells. */
  peakMemory() {
    const status = process.platform === 'linux' ? readFileSync(`/proc/${this.adapter.pid}/status`, 'utf8') : '';
    return (Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) * 1024) / 1e6;
  }
}

/**
 * Starts the adapter, and times it up to the first stop with variables.
 * @param {string} folder
 * @param {string} results
 */
async function open(folder, results) {
  const start = performance.now();
  const client = new Client(folder);
  await client.send('initialize', { adapterID: 'proofscope' });
  await client.send('launch', { results });
  await client.move('configurationDone');
  return { client, time: (performance.now() - start) / 1000, memory: client.peakMemory() };
}

/**
 * The milliseconds of jumps to places all over the trace, and of steps and evaluations there.
 * @param {Client} client
 */
async function latencies(client) {
  const source = { path: 'loop.c' };
  const last = Math.max(
    ...(await client.send('gotoTargets', { source, line: 15 })).body.targets.map(
      (/** @type {{ id: number }} */ { id }) => id,
    ),
  );
  /** @type {number[]} */
  const times = [];
  for (let round = 0; round < 200; round++) {
    const targetId = 1 + Math.floor(((round * 0.618034) % 1) * last);
    const actions = [
      () => client.move('goto', { targetId }),
      ...['next', 'stepBack', 'stepIn', 'stepOut'].map((command) => () => client.move(command)),
      () => client.send('evaluate', { expression: 'totals.sum + totals.rounds' }),
    ];
    for (const action of actions) {
      const start = performance.now();
      await action();
      times.push(performance.now() - start);
    }
  }
  return times;
}

/**
 * The seconds for the slice, in which nearly every step matters, and for the first rows of the call tree.
 * @param {Client} client
 */
async function explaining(client) {
  /** @param {string} command @param {object} args */
  const timed = async (command, args) => {
    const start = performance.now();
    await client.send(command, args);
    return (performance.now() - start) / 1000;
  };
  const query = { search: '', relevantOnly: false, reveal: true, start: 0, count: 120 };
  return { slice: await timed('explanation', {}), tree: await timed('traceRows', query) };
}

/**
 * CBMC needs many GB for 100,000 rounds, so the large trace is the real one with its loop's steps repeated.
 * @param {string} from
 * @param {string} to
 */
function repeatLoop(from, to) {
  const xml = readFileSync(from);
  const [start, end] = [xml.indexOf('<loop-head'), xml.lastIndexOf('<loop-head')];
  writeFileSync(to, xml.subarray(0, start));
  for (let copy = 0; copy < 10; copy++) appendFileSync(to, xml.subarray(start, end));
  appendFileSync(to, xml.subarray(end));
}

/** @param {string} folder */
export async function traces(folder) {
  writeFileSync(join(folder, 'loop.c'), program);
  const [real, large] = [join(folder, 'real.xml'), join(folder, 'large.xml')];
  const flags = ['--function', 'harness', '--no-standard-checks'];
  // The results name the binary, and so open with their program for as long as that is there.
  seconds(['cbmc', 'loop.c', ...flags, '--export-symex-ready-goto', 'loop.goto'], folder, 0);
  const output = openSync(real, 'w');
  spawnSync('cbmc', ['loop.goto', ...flags, '--trace', '--xml-ui'], {
    cwd: folder,
    stdio: ['ignore', output, 'inherit'],
  });
  closeSync(output);
  repeatLoop(real, large);

  /** @param {string} file @param {number} count */
  const measure = async (file, count) => {
    /** @type {{ saxes: number, time: number, memory: number, slice: number, tree: number, latency: number[] }[]} */
    const rounds = [];
    for (let round = 0; round < count; round++) {
      const saxes =
        file === real ? seconds([process.execPath, join(root, 'scripts/bench/saxes-pass.mjs'), file], folder, 0) : NaN;
      const { client, time, memory } = await open(folder, file);
      const latency = round === 0 ? await latencies(client) : [];
      rounds.push({ saxes, time, memory, latency, ...(await explaining(client)) });
      client.adapter.kill();
    }
    const of = (/** @type {'saxes' | 'time' | 'memory' | 'slice' | 'tree'} */ name) =>
      median(rounds.map((round) => round[name]));
    return {
      saxes: of('saxes'),
      time: of('time'),
      memory: of('memory'),
      slice: of('slice'),
      tree: of('tree'),
      latency: rounds.flatMap(({ latency }) => latency),
    };
  };

  const steps = readFileSync(real, 'latin1').split(' step_nr=').length - 1;
  const small = await measure(real, 5);
  report(`a real trace of ${steps} steps`, statSync(real).size / 1e6, 'MB');
  report('a bare saxes pass', small.saxes, 's');
  report('from process start to the first stop with variables', small.time, 's', 2 * small.saxes);
  report('peak memory', small.memory, 'MB', 250);
  report('a step, jump or evaluation, 95th percentile', percentile(small.latency, 0.95), 'ms', 16);
  report('its slice, put into words', small.slice, 's', 0.5);
  report('its call tree', small.tree, 's');
  if (findProgram('cbmc-viewer')) {
    const viewer = ['cbmc-viewer', 'trace', '--result', real, '--srcdir', folder, '--wkdir', folder];
    report('cbmc-viewer trace', seconds(viewer, folder, 0), 's');
  }

  const big = await measure(large, 3);
  report('ten times the trace', statSync(large).size / 1e6, 'MB');
  report('from process start to the first stop with variables', big.time, 's', 12 * small.time);
  report('peak memory', big.memory, 'MB');
  report('a step, jump or evaluation, 95th percentile', percentile(big.latency, 0.95), 'ms', 16);
  report('its slice, put into words', big.slice, 's');
  report('its call tree', big.tree, 's');
  report('listing its properties', seconds([process.execPath, cli, 'show', large, '--json'], folder, 1), 's');

  rmSync(join(folder, 'loop.goto'));
  const rough = await measure(real, 3);
  console.log('  the real trace without its program');
  report('from process start to the first stop with variables', rough.time, 's', 2 * rough.saxes);
  report('peak memory', rough.memory, 'MB', 250);
  report('a step, jump or evaluation, 95th percentile', percentile(rough.latency, 0.95), 'ms', 16);
  report('its slice, put into words', rough.slice, 's');
}
