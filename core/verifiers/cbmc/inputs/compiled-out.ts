import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { codeIn } from '../../../formats/preprocessed';
import { groupBy } from '../../../model/collections';
import type { Location } from '../../../model/location';
import { withoutCommentsAndLiterals } from '../../../source/c/parse';
import { shortPath } from '../../../source/paths';
import type { Omission } from '../../verdict';
import type { Job } from '../../verifier';
import { gotoFolder } from '../build/steps';
import { toArgs, without } from '../options';
import type { Plan } from '../tool';
import { preprocess, type Preprocessed } from './preprocess';
import { withoutNdebug } from './without-ndebug';

/** With its file as the preprocessor spells it, and the lines of the function that it is in. */
interface Assertion {
  file: string;
  line: number;
  body: { first: number; last: number; names: string[] };
}

interface Reached {
  /** By file. */
  lines: Map<string, Location[]>;
  /** A function of C++ that has no statement left has no line either. */
  unplaced: Set<string>;
}

const kind = 'compiled-out';
const mostNamed = 10;
/** What `assert` becomes in the C libraries that CBMC knows, and CBMC's own. */
const tokens = /[{};]|\b(?:assert|__CPROVER_assert|__assert(?:_fail|_rtn|_func|_c99|2|13)?|_w?assert)\s*\(/g;
/** These would take out a function that has no assertion left. */
const narrowing = ['--full-slice', '--reachability-slice', '--reachability-slice-fb', '--property', '--cover'];

export const unknownLoss: Omission = {
  kind,
  message: 'NDEBUG is defined, and the preprocessor cannot tell which assertions that removes. Build without it.',
};

/**
 * The assertions that the harness could reach if `NDEBUG` had not removed them.
 * @param units those in which it is defined
 */
export async function compiledOut(job: Job, plan: Plan, units: readonly Preprocessed[]): Promise<Omission[]> {
  if (units.length === 0) return [];
  const again = await preprocess(job, await Promise.all(units.map((unit, index) => withoutNdebug(job, unit, index))));
  if (again.some(({ isWhole }) => !isWhole)) return [unknownLoss];
  const lost = units.flatMap(({ bytes, command }, index) => {
    const byLine = (text = ''): Map<string, Assertion[]> =>
      groupBy(assertionsIn(text), ({ file, line }) => `${file}:${line}`);
    const kept = byLine(bytes.toString());
    return [...byLine(again[index]?.bytes.toString())]
      .flatMap(([place, all]) => all.slice(kept.get(place)?.length ?? 0))
      .map((assertion) => ({ ...assertion, cwd: command.cwd }));
  });
  if (lost.length === 0) return [];

  const reached = await reachable(job, plan);
  const omissions = new Map<string, Omission>();
  for (const { file, line, body, cwd } of lost) {
    const within = reached?.lines.get(file)?.find((one) => body.first <= one.line && one.line <= body.last);
    const name = within?.function ?? body.names.find((one) => reached?.unplaced.has(one));
    if (reached && !within && !name) continue;
    const path = resolve(cwd, file);
    const location = { file: plan.copies?.[path] ?? path, line, function: name ?? body.names.at(-1) };
    const place = `${shortPath(job.project.root, location.file)}:${line}`;
    const message = `NDEBUG has removed the assertion at ${place}, so it was not checked. Build the proof without NDEBUG.`;
    omissions.set(place, { kind, message, location, function: location.function });
  }
  // What the project allows must not crowd out what it does not.
  const isAllowed = (one: Omission): number => Number(job.project.mayGoUnchecked(one.function ?? kind));
  return [...omissions.values()].sort((a, b) => isAllowed(a) - isAllowed(b)).slice(0, mostNamed);
}

const namesIn = (head: string): string[] => [...head.matchAll(/(\w+)[^\w(]*\(/g)].map(([, name = '']) => name);

function assertionsIn(text: string): Assertion[] {
  const assertions: Assertion[] = [];
  let body: Assertion['body'] | undefined;
  let [depth, head] = [0, ''];
  for (const { file, line, code } of codeIn(text)) {
    const bare = withoutCommentsAndLiterals(code);
    let end = 0;
    for (const { 0: token, index } of bare.matchAll(tokens)) {
      const before = head + bare.slice(end, index);
      [head, end] = ['', index + token.length];
      if (token === '{') {
        const holdsFunctions = /\b(namespace|class|struct|union|extern)\b[^()]*$/.test(before);
        if (body || !holdsFunctions)
          [body, depth] = [body ?? { first: line, last: Infinity, names: namesIn(before) }, depth + 1];
      } else if (token === '}') {
        if (body && --depth === 0) [body.last, body] = [line, undefined];
      } else if (token !== ';' && body) assertions.push({ file, line, body });
    }
    if (!body) head += `${bare.slice(end)} `;
  }
  return assertions;
}

/** The functions that the harness can come to call, as CBMC lists them. */
async function reachable(job: Job, plan: Plan): Promise<Reached | undefined> {
  const { tool, cwd } = plan;
  const options = without(plan.options, ...narrowing, '--drop-unused-functions', '--verbosity');
  const args = [...toArgs(options), '--drop-unused-functions', '--show-goto-functions'];
  const output = join(gotoFolder(job), 'functions.txt');
  if ((await job.execute({ tool, args, cwd, output, inBackground: true })).code !== 0) return undefined;
  const listings = (await readFile(output, 'utf8'))
    .split(/^\^{10,}\s*/m)
    // It gives their values to the static variables of all functions.
    .filter((listing) => !/^__CPROVER_initialize\b/.test(listing));
  const lines = listings
    .flatMap((listing) => [...listing.matchAll(/^\s*\/\/ \d+ file (.+?) line (\d+)(?:.*? function (\S+))?/gm)])
    .map(([, file = '', line, name]) => ({ file, line: Number(line), function: name }));
  const unplaced = listings.flatMap((listing) => (/\/\/ \d+ file /.test(listing) ? [] : namesIn(listing).slice(0, 1)));
  return lines.length > 0 ? { lines: groupBy(lines, ({ file }) => file), unplaced: new Set(unplaced) } : undefined;
}
