import { readdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type Outcome, withoutProperties } from '../../model/run';
import { UserError } from '../../model/user-error';
import { SourceLocator } from '../../source/locator';
import { filesBelow } from '../../source/walk';
import { buildRootOf, locateInCrate } from '../../source/rust/crates';
import { readText } from '../../source/text';
import type { Exit, Job } from '../verifier';
import { findProofFunctions, pathOf } from './functions';
import { proofsFolderName, readFile } from './results';
import { isKompass, proverFor } from './tool';

/**
 * KMIR resumes a proof of the same name from its saved program, whatever the source is by then.
 * So each run gets an empty folder. kompass's `--reload` would do too, but it cleans Cargo's target.
 */
export async function verify(job: Job): Promise<Outcome> {
  const { harness, project, options } = job;
  const text = readText(harness.file) ?? '';
  if (!(await findProofFunctions(harness.file, text)).some(({ name }) => name === harness.name))
    throw new UserError(`${harness.file} no longer defines ${pathOf(harness.name)}. Pick another function.`);
  const given = [...project.argsFor('kmir', harness.name).flat(), ...(options.args ?? [])];
  const taken = given.find((word) => /^--(proof-dir|start-symbol|reload|smir|project-dir)(=|$)|^-C$/.test(word));
  if (taken)
    throw new UserError(
      `Remove ${taken} from the options: each run proves this function anew, in a folder of its own.`,
    );

  const { crate } = await locateInCrate(harness.file);
  const tool = proverFor(harness.file);
  const usesKompass = isKompass(tool.program?.(options.tools?.kmir || undefined) ?? '');
  const workspace = usesKompass ? buildRootOf(harness.file) : undefined;
  if (usesKompass && !crate.cargo)
    throw new UserError(`kompass needs a Cargo package, and ${harness.file} is in none. Use kmir for it.`);
  const others = workspace
    ? (await filesBelow(workspace, ['**/*.rs', '**/Cargo.toml'])).filter((path) => !path.startsWith('target/'))
    : [];
  const files = [...crate.files.keys(), ...others.map((path) => join(workspace ?? '', path))];
  job.dependOn(new Map(files.map((file) => [file, readText(file) ?? ''])));

  const [cwd, proofs] = [
    usesKompass ? (crate.cargo?.manifest.folder ?? '') : dirname(crate.root),
    job.scratchFile(proofsFolderName),
  ];
  if (usesKompass) {
    const built = await job.execute({ tool, args: ['build'], cwd });
    if (built.code !== 0) return crashOf(built, 'could not build the package');
  }
  job.enter('solving');
  // Linking puts the crate's name in front of each function's. Only `prove-rs` is known to all versions of kmir.
  const symbol = usesKompass ? `${crate.name}::${pathOf(harness.name)}` : pathOf(harness.name);
  const start = usesKompass ? ['prove'] : ['prove-rs', crate.root];
  const args = [...start, '--start-symbol', symbol, '--proof-dir', proofs, ...given];
  const exit = await job.execute({ tool, args, cwd, output: job.resultsFile }).finally(() => dropDefinitions(proofs));
  job.enter('reading');
  const directory = workspace ?? cwd;
  // A failed proof, a pending one and a crash all end with code 1.
  const [result] = await readFile(job.resultsFile, new SourceLocator({ folders: [project.root], directory }));
  return result ? { ...result.outcome, directory } : crashOf(exit, 'stopped without a verdict');
}

function crashOf({ stderr, signal, code }: Exit, what: string): Outcome {
  if (signal === 'SIGKILL' || code === 137 || /MemoryError|out of memory/i.test(stderr))
    return withoutProperties('inconclusive', 'KMIR ran out of memory, or was killed. Prove a smaller function.');
  const said = (/^error(?:\[\w+\])?: .*/m.exec(stderr)?.[0] ?? stderr.trim().split('\n').at(-1))?.replace(/\.$/, '');
  return withoutProperties(
    'error',
    `KMIR ${what}${said ? `: ${said}` : ''}. Run the logged command in a terminal to see more.`,
  );
}

/** KMIR compiles the semantics for each proof, which takes far more room than the proof. */
async function dropDefinitions(proofs: string): Promise<void> {
  for (const id of await readdir(proofs).catch(() => []))
    for (const name of ['haskell', 'llvm-library']) await rm(join(proofs, id, name), { recursive: true, force: true });
}
