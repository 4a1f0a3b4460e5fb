import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const [firstLook, longestPause] = [20, process.platform === 'linux' ? 500 : 2000];

/** The most bytes that a process and those below it hold or have held. Nothing tells on Windows. */
function memoryOf(pid: number): number {
  try {
    if (process.platform !== 'linux') {
      const sizes = execFileSync('ps', ['-o', 'rss=', '-g', String(pid)], {
        encoding: 'utf8',
        stdio: ['ignore', 'pipe', 'ignore'],
      });
      return sizes.split('\n').reduce((sum, size) => sum + 1024 * Number(size), 0);
    }
    const status = readFileSync(`/proc/${pid}/status`, 'latin1');
    const own = 1024 * Number((/^VmHWM:\s*(\d+)/m.exec(status) ?? /^VmRSS:\s*(\d+)/m.exec(status))?.[1] ?? 0);
    return childrenOf(pid).reduce((sum, child) => sum + memoryOf(child), own);
  } catch {
    // It has ended.
    return 0;
  }
}

function childrenOf(pid: number): number[] {
  try {
    return readFileSync(`/proc/${pid}/task/${pid}/children`, 'latin1').split(' ').filter(Boolean).map(Number);
  } catch {
    // Not every kernel lists them.
    return [];
  }
}

/** Looks at a process's memory, often at first. Gives what stops that. */
export function watchMemory(pid: number | undefined, onLook: (bytes: number) => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const lookAfter = (pause: number): void => {
    timer = setTimeout(() => {
      lookAfter(Math.min(pause * 2, longestPause));
      onLook(memoryOf(pid ?? 0));
    }, pause);
  };
  if (pid !== undefined && process.platform !== 'win32') lookAfter(firstLook);
  return () => clearTimeout(timer);
}
