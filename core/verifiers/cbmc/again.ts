import { readFile, writeFile } from 'node:fs/promises';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { writeGotoBinary } from '../../formats/goto/write';
import { listProperties } from '../../program/properties';
import { calleesIn } from '../../program/statements';
import { SourceLocator } from '../../source/locator';
import { shortPath } from '../../source/paths';
import type { Exit, Reply, Request, Workplace } from '../verifier';
import { BoundSearch } from './bounds';
import { isAllowedBodiless } from './interpret';
import { has, type Option, parseOptions, toArgs, without } from './options';
import { kindOf, missingBody, toProperties } from './properties';
import { cbmcTool } from './tool';
import { slicing } from './unsound';

/** In seconds. Somebody waits for the answer. */
const boundBudget = 8;
/** A longer selection may not fit a command line. */
const mostSelected = 200;

export async function solveAgain(request: Request, workplace: Workplace): Promise<Reply> {
  const { model, recipe, isEnough } = request;
  const binary = workplace.scratchFile('asked.goto');
  await writeFile(binary, writeGotoBinary(model));
  let options = without(parseOptions(recipe.args), ...slicing);
  const search = isEnough && BoundSearch.for(options, boundBudget, true);
  for (;;) {
    const started = performance.now();
    const reply = await solveOnce(shortPath(recipe.cwd, binary), options, request, workplace);
    const short = reply.failed.filter(isOfBound).map(({ id }) => id);
    if (short.length === 0 || isEnough?.(reply) || !search?.raise(short, (performance.now() - started) / 1000))
      return { ...reply, recipe: { ...recipe, args: toArgs(options) } };
    options = without(search.options, '--unwinding-assertions');
  }
}

async function solveOnce(binary: string, options: Option[], request: Request, workplace: Workplace): Promise<Reply> {
  const { model, recipe, tracesTo, checksBounds, wantsAny, seconds, copies } = request;
  // A call without a body may be allowed, and would hide all that comes after it.
  const stops = wantsAny && calleesIn([...model.functions.values()].flat()).every((name) => model.functions.has(name));
  const output = tracesTo ?? workplace.scratchFile('asked.txt');
  const args = [
    ...[binary, ...toArgs(options), ...selection(request)],
    ...(checksBounds ? ['--unwinding-assertions'] : []),
    ...(stops ? ['--stop-on-fail'] : []),
    ...(tracesTo ? ['--trace', '--xml-ui'] : ['--slice-formula']),
  ];
  const exit = await workplace.execute({ tool: cbmcTool, args, cwd: recipe.cwd, output, timeout: seconds });
  if (exit.code !== 0 && exit.code !== 10) return { failed: [], doubt: reasonOf(exit) };
  if (stops && exit.code === 10) return { failed: [{ id: '', description: 'some property' }] };

  const { said, isWhole, ...found } = tracesTo
    ? await fromXml(output, request, new SourceLocator({ folders: [workplace.project.root], copies }))
    : fromText(await readFile(output, 'latin1'));
  const failed = found.failed.filter(({ id }) => !isAllowedBodiless(missingBody(id), workplace.project.mayLackBody));
  return { ...found, failed, doubt: isWhole ? doubtOf(failed, options, said + exit.stderr) : reasonOf(exit) };
}

/** CBMC makes the properties of loops and of missing bodies as it runs, and cannot be asked for those. */
function selection({ model, only }: Request): string[] {
  const ids = only ? listProperties(model).flatMap(({ id }) => (only.includes(id) ? id : [])) : [];
  return ids.length > mostSelected ? [] : ids.flatMap((id) => ['--property', id]);
}

const isOfBound = ({ id }: { id: string }): boolean => kindOf(id) === 'unwinding';

function doubtOf(failed: Reply['failed'], options: readonly Option[], said: string): string | undefined {
  const loop = failed.find(isOfBound)?.id.replace('.unwind', '');
  if (loop) return `The bound of ${loop} is too low to tell. Raise it, and run the proof again.`;
  const cut = ['--depth', '--symex-complexity-limit'].find((flag) => has(options, flag));
  if (cut) return `With ${cut}, longer executions are dropped unchecked. Run the proof without it.`;
  const ignored = /warning: ignoring (?!infinity)(\S+)/.exec(said)?.[1];
  if (ignored === 'forall' || ignored === 'exists') return 'The SAT solver ignores a quantifier. Solve with --z3.';
  return ignored && `The solver ignores the operation ${ignored}.`;
}

interface Found extends Pick<Reply, 'failed' | 'properties'> {
  said: string;
  /** Whether the solver has decided each property. */
  isWhole: boolean;
}

function fromText(text: string): Found {
  const rows = [...text.matchAll(/^\[(.+?)\] (?:file .* )?(?:line \d+ )?(.*): FAILURE\r?$/gm)];
  return {
    failed: rows.map(([, id = '', description = '']) => ({ id, description })),
    said: text,
    isWhole: /^VERIFICATION (SUCCESSFUL|FAILED)/m.test(text) && !/^\[.*: ERROR\r?$/m.test(text),
  };
}

async function fromXml(file: string, { model }: Request, locator: SourceLocator): Promise<Found> {
  const [output] = await readCbmcOutputs(file);
  if (!output || output.damage) return { failed: [], said: '', isWhole: false };
  const failures = output.results.filter(({ status }) => status === 'FAILURE');
  const properties = await toProperties(failures, listProperties(model), locator);
  return {
    failed: properties,
    properties,
    said: output.warnings.map(({ text }) => text).join('\n'),
    isWhole: output.results.every(({ status }) => status !== 'ERROR'),
  };
}

function reasonOf({ timedOutAfter, code, signal, stderr }: Exit): string {
  if (timedOutAfter) return `The solver had no answer after ${timedOutAfter} s.`;
  return `CBMC ended with ${signal ?? `code ${code}`} and no answer. ${stderr.trim().split('\n').at(-1) ?? ''}`.trim();
}
