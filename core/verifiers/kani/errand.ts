import { rm } from 'node:fs/promises';
import { parseErrors } from '../../formats/kani/diagnostics';
import { LineSplitter } from '../../formats/kani/lines';
import { UserError } from '../../model/user-error';
import type { Command, Exit, Workplace } from '../verifier';
import { from, interpretFailure } from './failures';
import { featuresAskedIn } from './options';
import type { Build } from './plan';

/** Runs Kani to its end, with the features that it turns out to need. Gives its output, the errors first. */
export async function runToEnd(
  build: Build,
  command: () => Command,
  workplace: Workplace,
): Promise<{ lines: string[]; exit: Exit }> {
  const [output, errors]: [string[], string[]] = [[], []];
  const [onOutput, onErrors] = [
    new LineSplitter((line) => output.push(line)),
    new LineSplitter((line) => errors.push(line)),
  ];
  const streams = {
    onOutput: (chunk: Buffer) => onOutput.write(chunk),
    onErrorOutput: (chunk: Buffer) => onErrors.write(chunk),
  };
  const exit = await workplace.execute({ ...command(), ...streams }).finally(async () => {
    if (!build.crate.cargo) await rm(build.targetFolder, { recursive: true, force: true });
  });
  for (const splitter of [onOutput, onErrors]) splitter.end();
  const lines = [...errors, '', ...output];
  const [missing] = featuresAskedIn(parseErrors(lines).map(({ message }) => message)).filter(
    (feature) => !build.features.includes(feature),
  );
  if (!missing) return { lines, exit };
  build.features.push(missing);
  return runToEnd(build, command, workplace);
}

export async function failureOf({ lines, exit }: { lines: string[]; exit: Exit }, build: Build): Promise<UserError> {
  return new UserError((await interpretFailure(lines, from(build.directory), exit)).reason);
}
