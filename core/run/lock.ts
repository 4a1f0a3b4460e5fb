import { readFile, rm, writeFile } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { codeOf } from '../model/user-error';

const pollMs = 50;
/** A process id may have gone to another program. */
const longestWaitMs = 120_000;

/** Does some work once no other process does the same. Where no file can be written, it does not wait. */
export async function exclusively<T>(file: string, work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  const isTaken = (): Promise<boolean> =>
    writeFile(file, String(process.pid), { flag: 'wx' }).then(
      () => false,
      (error: unknown) => codeOf(error) === 'EEXIST',
    );
  for (const start = performance.now(); await isTaken();) {
    await setTimeout(pollMs, undefined, { signal });
    const holder = await readFile(file, 'utf8').catch(() => undefined);
    if (holder !== undefined && (!isAlive(Number(holder)) || performance.now() - start > longestWaitMs))
      await rm(file, { force: true });
  }
  return work().finally(() => rm(file, { force: true }).catch(() => undefined));
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
