import { resolve } from 'node:path';

/** The arguments of a call of `litani add-job`. */
export interface AddedJob {
  command: string;
  description: string;
  stage: string;
  inputs: string[];
  outputs: string[];
  tags: string[];
  /** The exit codes besides 0 after which the next job runs. */
  acceptedCodes: number[];
  cwd?: string;
  stdoutFile?: string;
  timeout?: number;
  pool?: string;
}

export interface Recording {
  jobs: AddedJob[];
  makefiles: string[];
}

const mark = 'litani-call';

/** What make runs in place of Litani: it prints the makefiles that were read and its arguments, each with a NUL after it. */
export const recorder = `printf '%s\\0' ${mark} '$(MAKEFILE_LIST)'`;

export function parseRecording(text: string, folder: string): Recording {
  const calls = text
    .split(`${mark}\0`)
    .slice(1)
    .map((call) => call.split('\0').slice(0, -1));
  return {
    jobs: calls.flatMap(([, verb, ...words]) => (verb === 'add-job' ? jobOf(words) : [])),
    makefiles: (calls[0]?.[0] ?? '').split(' ').flatMap((file) => (file ? resolve(folder, file) : [])),
  };
}

function jobOf(words: string[]): AddedJob {
  const flags = new Map<string, string[]>();
  let values: string[] = [];
  for (const word of words) {
    const [, flag, value] = /^--([a-z-]+)(?:=([^]*))?$/.exec(word) ?? [];
    if (flag) flags.set(flag, (values = value === undefined ? [] : [value]));
    else values.push(word);
  }
  const all = (flag: string): string[] => flags.get(flag) ?? [];
  const [command = ''] = all('command');
  return {
    command,
    description: all('description')[0]?.replace(`${all('pipeline-name')[0]}: `, '') ?? command,
    stage: all('ci-stage')[0] ?? 'build',
    inputs: all('inputs'),
    outputs: all('outputs'),
    tags: all('tags'),
    acceptedCodes: [...all('ignore-returns'), ...all('ok-returns')].map(Number),
    cwd: all('cwd')[0],
    stdoutFile: all('stdout-file')[0],
    timeout: Number(all('timeout')[0]) || undefined,
    pool: all('pool')[0],
  };
}
