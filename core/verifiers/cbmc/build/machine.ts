import type { Omission } from '../../verdict';
import type { Job } from '../../verifier';
import { preprocess, preprocessorsFor } from '../inputs/preprocess';
import { has, type Option, without } from '../options';
import type { Unit } from './steps';

/** The flags about types that all units have. The linker and CBMC's library need them too. */
export const typesOf = (units: Unit[]): Option[] =>
  ['-m32', '-funsigned-char'].flatMap((flag) => (units.every(({ options }) => has(options, flag)) ? { flag } : []));

/** Takes `-m32` from the database only if all sources have it, and the C library's headers for it are installed. */
export async function withMachine(
  job: Job,
  units: Unit[],
  shared: Option[],
): Promise<{ units: Unit[]; omissions: Omission[] }> {
  const narrow = units.filter(({ options }) => has(options, '-m32'));
  if (narrow.length === 0) return { units, omissions: [] };
  const isAlike = narrow.length === units.length;
  const probes = isAlike ? await preprocess(job, preprocessorsFor(job, units, shared)) : [];
  if (isAlike && probes.every(({ isWhole }) => isWhole)) return { units, omissions: [] };
  const message = isAlike
    ? 'compile_commands.json has -m32, with which the sources do not compile here, so the proof is for 64 bits. Install the 32-bit headers (gcc-multilib).'
    : 'compile_commands.json has -m32 for only some of the sources, so the proof is for 64 bits. Give --32 or --64.';
  return {
    units: units.map(({ file, options }) => ({ file, options: without(options, '-m32') })),
    omissions: [{ kind: 'build-flags', message }],
  };
}
