import { requireSystemProgram } from './tools/debian.mjs';
import { setUp } from './tools/set-up.mjs';
import { vitest } from './tools/vitest.mjs';

if (!setUp().hasCbmc) process.exit(1);
for (const [program, name] of Object.entries({ slurmctld: 'slurmctld', slurmd: 'slurmd', srun: 'slurm-client' }))
  requireSystemProgram([program], name);
process.exitCode = vitest(['--project=slurm'], { PROOFSCOPE_SLURM: '1' }) ? 0 : 1;
