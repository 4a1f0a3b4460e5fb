import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { wordsOf } from '../core/formats/shell';
import { titleOf } from '../core/model/harness';
import type { Run } from '../core/model/run';
import { codeOf, messageOf, UserError } from '../core/model/user-error';
import { preprocessNatively, runNatively } from '../core/run/native';
import { shortPath } from '../core/source/paths';
import { recogniserOf } from '../core/explain/reproduce/signs';
import { testFileFor } from '../core/explain/reproduce/test-file';
import { Explainer } from '../core/explain/explainer';
import { openFailure, pickFailure } from '../debug-adapter/launch';
import { exitCodes } from './exit-codes';
import { type FailureFlags, openRuns } from './explain';
import { colours, place, plain, print, printJson } from './terminal';

export interface ReproduceFlags extends FailureFlags {
  output?: string;
  force?: boolean;
  json?: boolean;
}

export async function reproduce(path: string, flags: ReproduceFlags): Promise<number> {
  const { opened, property } = pickFailure(await openRuns(path, flags), flags.property, path);
  const { run, locator } = opened;
  if (run.canPlayBack || run.harness.file?.endsWith('.rs'))
    throw new UserError('The test of a Rust harness is made by Kani. Use "proofscope playback" for it.');
  const { trace } = await openFailure(opened, property);
  const files = await Promise.all(
    Object.keys(run.inputs ?? {}).map(async (file) => (await locator.find({ file })) ?? file),
  );
  const [base, { signal }] = [process.cwd(), new AbortController()];
  const { text, names } = await testFileFor(trace, new Explainer(trace, property), property, {
    files,
    defines: definesOf(run),
    base,
    preprocess: (source) => preprocessNatively(source, signal),
  });

  const file = resolve(flags.output ?? `${titleOf(run.harness).replace(/\W+/g, '_')}_regression.c`);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: flags.force ? 'w' : 'wx' });
  } catch (error) {
    const cause =
      codeOf(error) === 'EEXIST'
        ? 'exists already. Give --force to replace it, or'
        : `cannot be written (${messageOf(error)}). Give`;
    throw new UserError(`${file} ${cause} --output with another path.`);
  }
  const { line } = trace.timeline.failure;
  const expected = {
    names,
    place: `${shortPath(base, line.file.path)}:${line.number}`,
    isShownBy: recogniserOf(trace, property, run.properties),
    isLeak: property.id.includes('memory-leak'),
  };
  const result = await runNatively(file, expected, signal);
  const isReproduced = result.outcome === 'reproduced';
  if (flags.json) printJson({ version: 1, file, reproduced: isReproduced, ...result });
  else
    print([
      `Wrote ${place({ file })}`,
      colours.dim(plain(result.command)),
      ...result.output
        .trimEnd()
        .split('\n')
        .slice(0, 12)
        .map((own) => `  ${plain(own)}`),
      (isReproduced ? colours.green : colours.yellow)(plain(result.message)),
    ]);
  return isReproduced ? 0 : exitCodes.inconclusive;
}

function definesOf({ commands = [] }: Run): string[] {
  const all = commands.flatMap((command) => {
    const words = wordsOf(command) ?? [];
    const own = words[1] === '-c' ? (wordsOf(words[2] ?? '') ?? []) : words;
    // The preprocessor is also run with flags that the proof was not built with.
    if (own.includes('-E') || own.includes('--preprocess')) return [];
    return own.flatMap((word, index) => (own[index - 1] === '-D' ? word : (/^-D(.+)/s.exec(word)?.[1] ?? [])));
  });
  return [
    ...new Map(
      all.filter((define) => define !== '__CPROVER__').map((define) => [define.split('=')[0], define]),
    ).values(),
  ];
}
