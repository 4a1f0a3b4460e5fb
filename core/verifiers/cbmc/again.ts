import { readFile, writeFile } from 'node:fs/promises';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { writeGotoBinary } from '../../formats/goto/write';
import { listProperties } from '../../program/properties';
import { SourceLocator } from '../../source/locator';
import { shortPath } from '../../source/paths';
import type { Exit, Reply, Request, Workplace } from '../verifier';
import { has, parseOptions, toArgs, without } from './options';
import { kindOf, toProperties } from './properties';
import { cbmcTool } from './tool';
import { slicing } from './unsound';

export async function solveAgain(request: Request, workplace: Workplace): Promise<Reply> {
  const { model, recipe, only = [], tracesTo, checksBounds, seconds, copies } = request;
  const [binary, output] = [workplace.scratchFile('asked.goto'), tracesTo ?? workplace.scratchFile('asked.txt')];
  await writeFile(binary, writeGotoBinary(model));
  const options = without(parseOptions(recipe.args), ...slicing);
  const args = [
    ...[shortPath(recipe.cwd, binary), ...toArgs(options), ...only.flatMap((id) => ['--property', id])],
    ...(checksBounds ? ['--unwinding-assertions'] : []),
    ...(tracesTo ? ['--trace', '--xml-ui'] : ['--slice-formula']),
  ];
  const exit = await workplace.execute({ tool: cbmcTool, args, cwd: recipe.cwd, output, timeout: seconds });
  if (exit.code !== 0 && exit.code !== 10) return { failed: [], doubt: reasonOf(exit) };

  const { failed, said, properties } = tracesTo
    ? await fromXml(output, request, new SourceLocator({ folders: [workplace.project.root], copies }))
    : { ...fromText(await readFile(output, 'latin1'), exit), properties: undefined };
  const short = failed.find(isOfBound);
  const doubt =
    (short &&
      `The bound of ${short.id.replace('.unwind', '')} is too low to tell. Raise it, and run the proof again.`) ??
    (has(options, '--depth', '--partial-loops')
      ? 'The proof cuts executions short, with --depth or --partial-loops.'
      : undefined) ??
    (/ignoring (forall|exists)/.test(said) ? 'CBMC has ignored a quantifier. Solve the proof with --z3.' : undefined);
  const isWhole = exit.code === 0 || failed.length > 0;
  return {
    failed: failed.filter((one) => !isOfBound(one)),
    properties,
    isShort: !!short,
    doubt: isWhole ? doubt : reasonOf(exit),
  };
}

const isOfBound = ({ id }: { id: string }): boolean => kindOf(id) === 'unwinding';

type Found = Pick<Reply, 'failed' | 'properties'> & { said: string };

function fromText(text: string, { stderr }: Exit): Found {
  const rows = [...text.matchAll(/^\[(.+?)\] (?:file .* )?(?:line \d+ )?(.*): FAILURE\r?$/gm)];
  return { failed: rows.map(([, id = '', description = '']) => ({ id, description })), said: text + stderr };
}

async function fromXml(file: string, { model }: Request, locator: SourceLocator): Promise<Found> {
  const [output] = await readCbmcOutputs(file);
  const results = (output && !output.damage ? output.results : []).filter(({ status }) => status === 'FAILURE');
  const properties = await toProperties(results, listProperties(model), locator);
  return { failed: properties, properties, said: output?.warnings.map(({ text }) => text).join('\n') ?? '' };
}

const reasonOf = ({ timedOutAfter, code, signal, stderr }: Exit): string =>
  timedOutAfter
    ? `The solver had no answer after ${timedOutAfter} s.`
    : `CBMC ended with ${signal ?? `code ${code}`} and no answer. ${stderr.trim().split('\n').at(-1) ?? ''}`.trim();
