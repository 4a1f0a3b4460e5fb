import { expect, test } from 'vitest';
import { cli, cliJson, endlessProof, isAlive, solverOf, startCli } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';
import { suite, verdictsOf } from '../support/suite';
import { useCluster } from './cluster';

const { env, jobs } = useCluster();
const launcher = ['--launcher', 'srun --quiet --job-name=proof'];

test('a suite runs as jobs of Slurm, with traces', async () => {
  const folder = folderWith(suite);
  const { runs } = await cliJson(folder, ['run', ...launcher], env);
  expect(verdictsOf(runs)).toEqual({ limit: 'verified', plain: 'verified', sum: 'failed' });
  expect(jobs('completed')).toContain('proof');
  expect((await cli(folder, ['explain', runs[2].results])).stdout).toContain('fee = 7');
});

test.each(['SIGINT', 'SIGKILL'])('%s ends the job and its solver', async (signal) => {
  const folder = folderWith();
  const { child, done } = startCli(writeFiles(folder, endlessProof(folder)), ['run', ...launcher], env);
  const solver = await solverOf(folder);
  expect(jobs('running')).toContain('proof');
  child.kill(signal);
  await done;
  await expect.poll(() => [isAlive(solver), jobs('running,pending')]).toEqual([false, '']);
});
