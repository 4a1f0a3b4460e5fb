import { readFile, rm } from 'node:fs/promises';
import type { CbmcOutput, Goal, ListedProperty } from '../../formats/cbmc-output';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { readGotoBinary } from '../../formats/goto/read';
import { listProperties } from '../../program/properties';
import { shortPath } from '../../source/paths';
import { keep } from '../kept';
import type { Command, Exit, Job } from '../verifier';
import { type Option, toArgs, without } from './options';
import type { Plan } from './tool';

export interface Ran {
  exit: Exit;
  output?: CbmcOutput;
}

/** The ways in which CBMC is run for one harness. */
export class Invocations {
  constructor(
    private readonly job: Job,
    private readonly plan: Plan,
    readonly options: readonly Option[],
    /** Of the search for bounds. A lesser run of an earlier round may still be writing its file. */
    private readonly round = 1,
  ) {}

  async solve(): Promise<Ran> {
    const { job } = this;
    const onOutput = (chunk: Buffer): void => {
      if (chunk.subarray(0, 8192).includes('Starting Bounded Model Checking')) job.enter('solving');
    };
    // CBMC 6 tells its times and sizes only when asked, and below 4 not even its verdict.
    const level = Number(this.options.find(({ flag }) => flag === '--verbosity')?.value);
    const verbosity = ['--verbosity', String(level >= 4 ? level : 8)];
    return this.#run(
      [...toArgs(without(this.options, '--verbosity')), ...verbosity, '--trace'],
      job.resultsFile,
      { onOutput },
      () => job.enter('reading'),
    );
  }

  async list(): Promise<ListedProperty[]> {
    const [args, file] = [toArgs(without(this.options, '--verbosity')), this.job.scratchFile('program.goto')];
    try {
      if (this.plan.lacksCover) throw new Error();
      await this.#runBeside([...args, '--export-symex-ready-goto', shortPath(this.plan.cwd, file)], 'export.xml');
      const bytes = await readFile(file);
      await Promise.all([keep(this.job, 'program', bytes), rm(file)]);
      return listProperties(readGotoBinary(bytes, file));
    } catch {
      return (await this.#runBeside([...args, '--show-properties'], 'properties.xml'))?.listed ?? [];
    }
  }

  async cover(criterion: string): Promise<Goal[] | undefined> {
    const own =
      criterion === 'location' && this.round === 1 && !this.job.options.searchBounds && this.plan.coverOptions;
    const unwanted = ['--unwinding-assertions', '--property', '--stop-on-fail', '--paths', '--verbosity'];
    const options = withFixedBound(without(own || this.options, ...unwanted));
    const output = await this.#runBeside(
      [...toArgs(options), '--cover', criterion],
      `cover-${criterion}-${this.round}.xml`,
    );
    return output && !output.damage && output.errors.length === 0 ? output.goals : undefined;
  }

  async #runBeside(args: string[], name: string): Promise<CbmcOutput | undefined> {
    return (await this.#run(args, this.job.scratchFile(name), { inBackground: true })).output;
  }

  async #run(args: string[], file: string, more: Partial<Command>, onEnded?: () => void): Promise<Ran> {
    const { tool, cwd, timeout } = this.plan;
    const execute = (format: string, output: string): Promise<Exit> =>
      this.job.execute({ tool, args: [...args, format], cwd, timeout, output, ...more });
    const exit = await execute('--xml-ui', file);
    if (!exit.stderr.includes('XML does not support escaping')) {
      onEnded?.();
      return { exit, output: (await readCbmcOutputs(file))[0] };
    }
    // CBMC aborts on a control character in XML. JSON takes the place of that output, and has less of each trace.
    const second = await execute('--json-ui', file);
    onEnded?.();
    const [output] = await (await import('../../formats/cbmc-json/output')).readJsonOutputs(file);
    return { exit: second, output };
  }
}

/** `--cover` does not unwind a loop step by step, and would go on without end. */
function withFixedBound(options: Option[]): Option[] {
  const [loop, most] = ['--incremental-loop', '--unwind-max'].map((own) => options.find(({ flag }) => flag === own));
  if (!loop || !most) return options;
  const rest = without(options, '--incremental-loop', '--unwind-max', '--unwind-min');
  return [...rest, { flag: '--unwindset', value: `${loop.value}:${most.value}` }];
}
