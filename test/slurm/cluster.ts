import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, vi } from 'vitest';
import { newFolder } from '../support/files';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A Slurm of one node, with its own key and ports, for the tests of a file. */
export function useCluster() {
  const folder = newFolder();
  const env = { SLURM_CONF: join(folder, 'slurm.conf') };
  const options = { env: { ...process.env, ...env }, encoding: 'utf8' };
  const ask = (program, ...args) => spawnSync(program, args, options).stdout.trim();
  const daemons = [];
  const start = (program, ...args) => daemons.push(spawn(program, args, { ...options, stdio: 'ignore' }));

  beforeAll(async () => {
    // With NoInAddrAny, the daemons listen on the address of the machine's name.
    const { address } = await lookup(hostname(), 4);
    if (!address.startsWith('127.')) throw new Error(`${hostname()} must resolve to loopback, not to ${address}.`);
    const [key, socket, node] = [join(folder, 'key'), join(folder, 'munge'), hostname().split('.')[0]];
    writeFileSync(key, randomBytes(128), { mode: 0o600 });
    const settings = {
      ClusterName: 'test',
      SlurmctldHost: `${node}(${address})`,
      SlurmctldPort: await freePort(),
      SlurmdPort: await freePort(),
      CommunicationParameters: 'NoCtldInAddrAny,NoInAddrAny',
      AuthInfo: `socket=${socket}`,
      SlurmUser: userInfo().username,
      SlurmdUser: userInfo().username,
      StateSaveLocation: folder,
      SlurmdSpoolDir: folder,
      SlurmctldPidFile: join(folder, 'controller.pid'),
      SlurmdPidFile: join(folder, 'node.pid'),
      ProctrackType: 'proctrack/linuxproc',
      SelectType: 'select/cons_tres',
      SelectTypeParameters: 'CR_CPU',
      SlurmdParameters: 'config_overrides',
      NodeName: `${node} NodeAddr=${address} CPUs=8`,
      PartitionName: 'all Nodes=ALL Default=YES',
    };
    const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
    writeFileSync(env.SLURM_CONF, lines.join(''));
    const files = [`--key-file=${key}`, `--socket=${socket}`, `--pid-file=${socket}.pid`, `--seed-file=${socket}.seed`];
    start('munged', '--foreground', '--force', ...files);
    await vi.waitUntil(() => existsSync(socket), 30_000);
    start('slurmctld', '-D');
    start('slurmd', '-D');
    await vi.waitUntil(() => ask('sinfo', '--noheader', '--format=%t') === 'idle', 60_000);
  });

  afterAll(async () => {
    for (const daemon of daemons.reverse()) if (daemon.exitCode === null && daemon.kill()) await once(daemon, 'exit');
    rmSync(folder, { recursive: true, force: true });
  });
  return { env, jobs: (states) => ask('squeue', '--noheader', `--states=${states}`, '--format=%j') };
}
