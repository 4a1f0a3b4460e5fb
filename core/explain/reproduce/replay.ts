// Builds a test from the sources as they are now, and runs it.
import { resolve } from 'node:path';
import type { NativeResult, NativeUnit, Recipe, Toolchain } from '../../model/native-test';
import { type Report, reportsIn } from './reports';
import { Linker } from './rewrite/link';
import { rewrite } from './rewrite/program';
import { providedNames, runtimeFor, unitHeader } from './runtime/runtime';
import { ParseError } from './syntax/parser';
import { Unit } from './syntax/unit';

export interface Replay extends NativeResult {
  reports: Report[];
}

export type Preprocessed = Map<NativeUnit, string>;

/** @param folder the one that the recipe's paths start from */
export async function preprocessAll({ units }: Recipe, folder: string, toolchain: Toolchain): Promise<Preprocessed> {
  return new Map(
    await Promise.all(units.map(async (unit) => [unit, await toolchain.preprocess(unit, folder)] as const)),
  );
}

export const link = (preprocessed: Preprocessed, recipe: Recipe): Linker =>
  new Linker(new Map([...preprocessed].map(([unit, text]) => [new Unit(text), unit])), recipe);

export async function replay(
  test: string,
  recipe: Recipe,
  preprocessed: Preprocessed,
  toolchain: Toolchain,
): Promise<Replay> {
  const linker = link(preprocessed, recipe);
  try {
    rewrite(linker, recipe, providedNames);
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    return { isBuilt: false, output: error.message, reports: [] };
  }
  const needed = new Set(
    linker.reached.flatMap(({ unit, definition, contract, entities }) => [
      unit,
      definition?.unit,
      contract?.unit,
      entities[0]?.unit,
    ]),
  );
  const units = [...linker.units].filter(([unit]) => needed.has(unit));
  const result = await toolchain.run({
    units: units.map(([unit, { flags }]) => ({ text: `${unitHeader}\n${unit.write()}`, flags })),
    runtime: runtimeFor(test, recipe),
    sanitizers: recipe.sanitizers,
    findsDeadFrames: !Object.values(recipe.checks).flat().includes('assigns'),
  });
  const names = new Set(
    units.flatMap(([{ tokens }]) => [...new Set(tokens.all.flatMap(({ file, isSystems }) => (isSystems ? [] : file)))]),
  );
  const files = new Set([...names].map((name) => resolve(name.slice(1, -1).replace(/\\(.)/g, '$1'))));
  return {
    ...result,
    reports: result.isBuilt ? reportsIn(result.output, (file) => files.has(file), recipe.hasVastObjects) : [],
  };
}

export const hasPassed = ({ code, reports }: Replay): boolean =>
  code === 0 && reports.every(({ kind }) => kind !== 'failure');
