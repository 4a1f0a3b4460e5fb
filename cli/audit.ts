import { resolve } from 'node:path';
import type { Audit } from '../core/model/answer';
import { titleOf } from '../core/model/harness';
import { UserError } from '../core/model/user-error';
import { Auditing } from '../core/questions/audit';
import { currentRun } from '../core/questions/current-run';
import { Subject } from '../core/questions/subject';
import { Projects } from '../core/run/projects';
import { selectHarnesses } from '../core/run/selection';
import { exitCodes } from './exit-codes';
import { colours, place, plain, print, printJson } from './terminal';
import { errandFor, type ToolFlags } from './tools';

export interface AuditFlags extends ToolFlags {
  harness?: string[];
  seconds?: number;
  json?: boolean;
}

const [leastSeconds, timesTheProof] = [60, 30];

export async function audit(paths: string[], flags: AuditFlags): Promise<number> {
  const errand = errandFor(flags);
  const places = (paths.length > 0 ? paths : ['.']).map((path) => resolve(path));
  const whole: Audit = { version: 1, isComplete: true, findings: [], checked: [] };
  const say = (...lines: string[]): void => print(flags.json ? [] : lines);
  for (const harness of await selectHarnesses(places, flags.harness ?? [], new Projects(errand.base))) {
    try {
      const run = await currentRun(harness, errand);
      if (run.verdict !== 'verified')
        throw new UserError(
          `${titleOf(harness)} is ${run.verdict}, and only a pass can be audited. ${run.reason ?? ''}`.trim(),
        );
      const seconds = flags.seconds ?? Math.max(leastSeconds, timesTheProof * (run.seconds ?? 0));
      const { isComplete, findings, checked } = await new Auditing(await Subject.of(run, errand), seconds).run();
      whole.findings.push(...findings);
      whole.checked.push(...checked);
      whole.isComplete &&= isComplete;
      say(
        `${colours.bold(plain(titleOf(harness)))}  ${findings.length || 'no'} finding${findings.length === 1 ? '' : 's'}${isComplete ? '' : ', and the time ran out: give more with --seconds'}`,
        ...findings.map(
          ({ location, kind, message }) => `  ${place(location)}: ${message} ${colours.dim(`[${kind}]`)}`,
        ),
      );
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      whole.isComplete = false;
      console.error(plain(error.message));
    }
  }
  if (flags.json) printJson(whole);
  return whole.isComplete ? 0 : exitCodes.inconclusive;
}
