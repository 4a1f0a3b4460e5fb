import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Runs the real CBMC in `folder` as a user would, and saves what it writes there. */
export function recordResults(folder, args, name = 'results.xml') {
  const { stdout, stderr, status, error } = spawnSync('cbmc', [...args, '--trace', '--xml-ui'], {
    cwd: folder,
    maxBuffer: 1 << 30,
  });
  if (status !== 0 && status !== 10)
    throw new Error(`cbmc ${args.join(' ')}: ${error ?? ''}${stderr}${stdout?.subarray(-1500)}`);
  writeFileSync(join(folder, name), stdout);
  return join(folder, name);
}
