import { dirname, resolve } from 'node:path';
import { hasPassed, preprocessAll, replay as run } from '../core/explain/reproduce/replay';
import { atPlace, readable } from '../core/explain/reproduce/reports';
import { recipeIn } from '../core/explain/reproduce/test-file';
import { UserError } from '../core/model/user-error';
import { nativeToolchain } from '../core/run/native';
import { readText } from '../core/source/text';
import { exitCodes } from './exit-codes';
import { colours, plain, print, printJson } from './terminal';

export const excerptOf = (output: string): string[] =>
  (output.trimEnd().match(/.+/g) ?? []).slice(0, 12).map((line) => `  ${plain(line)}`);

export async function replay(path: string, flags: { json?: boolean }): Promise<number> {
  const [file, toolchain] = [resolve(path), nativeToolchain(new AbortController().signal)];
  const test = readText(file);
  if (test === undefined)
    throw new UserError(`${path} cannot be read. Give a test that "proofscope reproduce" has written.`);
  const recipe = recipeIn(test, path);
  const tried = await run(test, recipe, await preprocessAll(recipe, dirname(file), toolchain), toolchain);
  const [first] = tried.reports;
  const at = atPlace(first?.places[0]);
  const [code, message] = !tried.isBuilt
    ? [exitCodes.error, 'The test does not build natively.']
    : hasPassed(tried)
      ? [exitCodes.verified, first ? `The test passes: the assumption${at} rules out its inputs.` : 'The test passes.']
      : first?.kind === 'failure'
        ? [exitCodes.failed, `The test fails${at}.`]
        : [
            exitCodes.inconclusive,
            `The test cannot be run to its end${tried.timedOutAfter ? ` in ${tried.timedOutAfter} s` : ''}.`,
          ];
  const output = readable(tried.output, process.cwd());
  if (flags.json) printJson({ version: 1, file, passed: code === 0, message, output });
  else print([...(code === 0 ? [] : excerptOf(output)), (code === 0 ? colours.green : colours.red)(plain(message))]);
  return code;
}
