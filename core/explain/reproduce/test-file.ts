// The text of a regression test: how it is built, and what the solver chose.
import * as z from 'zod';
import { groupBy } from '../../model/collections';
import { ownChecks, type Recipe } from '../../model/native-test';
import { UserError } from '../../model/user-error';
import type { Choice } from './choices';
import { comment } from './values';

const mark = '/* proofscope-test';
const indented = (rows: string[], depth: number): string => rows.map((row) => `${'  '.repeat(depth)}${row}\n`).join('');

export interface TestParts {
  /** What it repeats, in a sentence or two. */
  title: string[];
  recipe: Recipe;
  choices: Choice[];
  objects: string[];
  /** Its own path, and the words that start this Proofscope. */
  file: string;
  program: string[];
}

export function writeTest({ title, recipe, choices, objects, file, program }: TestParts): string {
  const tables = [
    ...groupBy(
      choices.toSorted((a, b) => a.step - b.step),
      ({ table }) => table,
    ),
  ].map(
    ([name, own]) =>
      `CHOICES(${JSON.stringify(name)},\n${indented(
        own.map(({ item }) => item),
        2,
      )}  )`,
  );
  const { flags = [] } = recipe.units[0] ?? {};
  const units = recipe.units.map((unit) =>
    JSON.stringify(String(unit.flags) === String(flags) ? { ...unit, flags: undefined } : unit),
  );
  const json = Object.entries({ flags, ...recipe }).map(
    ([key, value]) => `"${key}": ${key === 'units' ? `[\n    ${units.join(',\n    ')}\n  ]` : JSON.stringify(value)}`,
  );
  const quoted = (words: string[]): string => words.map((word) => JSON.stringify(word)).join(', ');
  return `${title.map(comment).join('\n')}

/* To run it: proofscope replay THIS-FILE
   That builds the sources below as they are then, so the test passes once the bug is fixed. */

${mark} {
  ${json.join(',\n  ').replaceAll('*/', '*\\/')}
} */

#ifdef PROOFSCOPE_TABLES
#line 1 "<proofscope>"
/* A value is 0 but for its parts: BYTES(offset, text), REAL(offset, type, number), POINTER(offset, object, inside)
   and ADDRESS(offset, name, inside). Each table is used from the top. */
static table tables[] = {
${indented([...tables, '{ 0 }'], 1)}};

static const value objects[] = {
${indented([...objects, '{ 0 }'], 1)}};

#else
/* Compiled by itself, this is a program that runs the test. */
#include <stdio.h>
#include <unistd.h>

int main(void) {
  char *test = access(__FILE__, R_OK) == 0 ? __FILE__ : ${quoted([file])};
  if (access(${quoted(program.slice(-1))}, R_OK) == 0) execlp(${quoted(['env', 'env', 'ELECTRON_RUN_AS_NODE=1', ...program, 'replay'])}, test, (char *)0);
  execlp("proofscope", "proofscope", "replay", test, (char *)0);
  perror("proofscope");
  return 2;
}
#endif
`;
}

const words = z.array(z.string());
const names = z.array(z.string().regex(/^[^"\\\n]*$/));
const schema = z.object({
  version: z.literal(1),
  harness: z.string(),
  /** Those of the units that have none of their own. */
  flags: words,
  units: z.array(
    z.object({
      file: z.string(),
      flags: z.optional(words),
      removed: z.optional(words),
      isExposed: z.optional(z.boolean()),
    }),
  ),
  sanitizers: words,
  standIns: words,
  enforced: words,
  assumed: words,
  redirected: z.record(z.string(), z.string()),
  checks: z.record(z.string(), z.array(z.enum(ownChecks))),
  statics: names,
  addressed: names,
  checksLoops: z.boolean(),
  checksLeaks: z.boolean(),
  hasVastObjects: z.boolean(),
});

export function recipeIn(text: string, file: string): Recipe {
  const start = text.indexOf(`\n${mark}`) + 1;
  try {
    const { flags, ...recipe } = schema.parse(JSON.parse(text.slice(start + mark.length, text.indexOf('*/', start))));
    return { ...recipe, units: recipe.units.map((unit) => ({ ...unit, flags: unit.flags ?? flags })) };
  } catch {
    throw new UserError(
      `${file} is not a test that this version of Proofscope has written. Make one with "proofscope reproduce".`,
    );
  }
}
