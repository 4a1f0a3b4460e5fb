import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { refuse } from '../core/explain/reproduce/obstacles';
import { readable } from '../core/explain/reproduce/reports';
import { reproduce as tryTest, type Setting } from '../core/explain/reproduce/reproduce';
import type { Trace } from '../core/languages/inspector';
import { titleOf } from '../core/model/harness';
import type { Run } from '../core/model/run';
import { messageOf, UserError } from '../core/model/user-error';
import { buildCommand, nativeToolchain } from '../core/run/native';
import { buildOf, unitsAmong } from '../core/run/native-build';
import { changedInputs } from '../core/run/open-stored';
import { recordedPath } from '../core/source/locator';
import { shortPath } from '../core/source/paths';
import { openBest, pickFailure } from '../debug-adapter/launch';
import { exitCodes } from './exit-codes';
import { type FailureFlags, openRuns } from './explain';
import { excerptOf } from './replay';
import { colours, place, plain, print, printJson } from './terminal';
import { meansFrom, type ToolFlags } from './tools';

export interface ReproduceFlags extends FailureFlags, ToolFlags {
  output?: string;
  force?: boolean;
  json?: boolean;
}

export async function reproduce(path: string, flags: ReproduceFlags): Promise<number> {
  const picked = pickFailure(await openRuns(path, flags), flags.property, path);
  const [{ run }, cwd] = [picked.opened, process.cwd()];
  if (run.canPlayBack || run.harness.file?.endsWith('.rs'))
    throw new UserError('The test of a Rust harness is made by Kani. Use "proofscope playback" for it.');
  const file = resolve(flags.output ?? `${titleOf(run.harness).replace(/\W+/g, '_')}_regression.c`);
  if (!flags.force && existsSync(file))
    throw new UserError(`${file} exists already. Give --force to replace it, or --output with another path.`);
  const changed = (await changedInputs(run, picked.opened.locator)).find(
    (one) => !/\.json$|Makefile[^\\/]*$/.test(one),
  );
  if (changed) refuse(`${shortPath(cwd, changed)} is missing, or has changed since it was verified`);

  const onStart = (): void =>
    void (flags.json || console.error('Fetching the whole trace, as the proof slices its formula.'));
  // If a smaller counterexample is stored, it is the one that the user has seen.
  const whole = { options: meansFrom(flags), onStart };
  const { trace, property, caveats } = await openBest(picked, { cwd, sourceMap: flags.sourceMap }, { whole });
  if (caveats[0] && trace.path.isSliced)
    refuse(`its trace is sliced, and so lacks inputs. ${caveats[0].replace(/\.$/, '')}`);
  const { test, ...result } = await tryTest(trace, run, property, {
    file,
    program: [process.execPath, resolve(process.argv[1] ?? '')],
    toolchain: nativeToolchain(new AbortController().signal),
    buildOf: (sources) => nativeBuild(run, trace, sources.byPath, dirname(file)),
  });
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, test, { flag: flags.force ? 'w' : 'wx' });
  } catch (error) {
    throw new UserError(`${file} cannot be written (${messageOf(error)}). Give --output with another path.`);
  }

  const [reproduced, output] = [result.outcome === 'reproduced', readable(result.output, cwd)];
  if (flags.json) printJson({ version: 1, file, reproduced, ...result, output, command: buildCommand(file) });
  else
    print([
      `Wrote ${place({ file })}`,
      ...excerptOf(output),
      (reproduced ? colours.green : colours.yellow)(plain(result.message)),
      colours.dim(`Run it again with: proofscope replay ${plain(shortPath(cwd, file))}`),
    ]);
  return reproduced ? 0 : exitCodes.inconclusive;
}

function nativeBuild(
  run: Run,
  trace: Trace,
  texts: ReadonlyMap<string, string>,
  folder: string,
): ReturnType<Setting['buildOf']> {
  const { frame, line } = trace.navigator.entry;
  const location =
    trace.execution.steps.sites.find((site) => site.location && trace.sources.fileOf(site.location) === line.file)
      ?.location ?? frame.callee.location;
  // The project has moved as the harness's file has.
  const [then, now] = [location ? recordedPath(location) : line.file.path, line.file.path].map((one) =>
    one.split(sep),
  ) as [string[], string[]];
  while (then.length > 1 && then.at(-1) === now.at(-1)) [then, now].forEach((parts) => parts.pop());
  const [from, to] = [then.join(sep) + sep, now.join(sep) + sep];
  const locate = (path: string): string => ((path + sep).startsWith(from) ? join(to, path.slice(from.length)) : path);
  const build = buildOf(run, { directory: location?.directory ?? run.directory ?? process.cwd(), locate, folder });
  return build.units.length > 0 ? build : { ...build, units: unitsAmong(texts, folder) };
}
