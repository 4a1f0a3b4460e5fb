import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setUp } from './tools/set-up.mjs';
import { envWithTools, say } from './tools/shell.mjs';

if (!setUp().hasCbmc) process.exit(1);
Object.assign(process.env, envWithTools());
// Where it is set, Node reads every certificate before it runs any script.
delete process.env.NODE_EXTRA_CA_CERTS;

// These need the packages that the set-up installs.
const parts = {
  ...(await import('./bench/runs.mjs')),
  ...(await import('./bench/questions.mjs')),
  ...(await import('./bench/suite.mjs')),
  ...(await import('./bench/traces.mjs')),
  ...(await import('./bench/programs.mjs')),
  ...(await import('./bench/editor.mjs')),
  ...(await import('./bench/property-list.mjs')),
};
const chosen = process.argv.slice(2);
say(`measuring on ${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}`);
for (const [name, measure] of Object.entries(parts).filter(([name]) => chosen.length === 0 || chosen.includes(name))) {
  const folder = mkdtempSync(join(tmpdir(), 'proofscope-bench-'));
  console.log(`\n${name}`);
  await measure(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}
