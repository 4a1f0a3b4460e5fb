import { type ToolReport, usableAmong, works } from '../core/model/tools';
import { checkSetUp } from '../core/run/doctor';
import { exitCodes } from './exit-codes';
import { colours, plain, print, printJson } from './terminal';
import { meansFrom, type ToolFlags } from './tools';

export interface DoctorFlags extends ToolFlags {
  json?: boolean;
}

export async function doctor(flags: DoctorFlags): Promise<number> {
  const tools = await checkSetUp(meansFrom(flags));
  const usable = usableAmong(tools);
  const verdict =
    usable.length > 0
      ? `Ready for proofs with ${usable.join(', ')}.`
      : 'No verifier is ready. Saved results open all the same.';
  if (flags.json) printJson({ version: 1, tools, usable });
  else print([...tools.flatMap(describe), '', verdict]);
  return usable.length > 0 ? 0 : exitCodes.error;
}

function describe(report: ToolReport): string[] {
  const { title, status, version, path, use, advice, setting } = report;
  const mark =
    status === 'ok'
      ? colours.green('✔')
      : status === 'broken'
        ? colours.red('✘')
        : colours.yellow(status === 'old' ? '!' : '-');
  const state = works(report) ? (version ?? '') : status === 'missing' ? 'not found' : 'does not work';
  const elsewhere = setting && !works(report) ? ` If it is elsewhere, give its path with --${setting}.` : '';
  return [
    `${mark} ${colours.bold(title.padEnd(16))} ${plain(state).padEnd(13)} ${colours.dim(plain([`for ${use}`, path].filter(Boolean).join(' · ')))}`,
    ...(advice ? [`    ${plain(advice)}${elsewhere}`] : []),
  ];
}
