import type { CbmcOutput, Goal } from '../../formats/cbmc-output';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import type { Command, Exit, Job } from '../verifier';
import { type Option, toArgs, without } from './options';
import { cbmcTool } from './tool';

export interface Ran {
  exit: Exit;
  output?: CbmcOutput;
  /** Whether the output is from a second run, in JSON, and has no traces. */
  isFallback?: boolean;
}

/** The ways in which CBMC is run for one harness. */
export class Invocations {
  constructor(
    private readonly job: Job,
    readonly options: readonly Option[],
    /** Of the search for bounds. A lesser run of an earlier round may still be writing its file. */
    private readonly round = 1,
  ) {}

  async solve(): Promise<Ran> {
    const { job } = this;
    const onOutput = (chunk: Buffer): void => {
      if (chunk.subarray(0, 8192).includes('Starting Bounded Model Checking')) job.enter('solving');
    };
    return this.#run([...toArgs(this.options), '--trace'], job.resultsFile, { onOutput }, () => job.enter('reading'));
  }

  async list(): Promise<CbmcOutput | undefined> {
    return this.#runBeside([...toArgs(this.options), '--show-properties'], 'properties.xml');
  }

  async cover(criterion: string): Promise<Goal[] | undefined> {
    const options = without(this.options, '--unwinding-assertions', '--property', '--stop-on-fail', '--paths');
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
    const execute = (format: string, output: string): Promise<Exit> =>
      this.job.execute({ tool: cbmcTool, args: [...args, format], cwd: this.job.project.root, output, ...more });
    const exit = await execute('--xml-ui', file);
    if (!exit.stderr.includes('XML does not support escaping')) {
      onEnded?.();
      return { exit, output: (await readCbmcOutputs(file))[0] };
    }
    // CBMC aborts on a control character in XML. Values of C are not read from JSON, so its traces are left out.
    const json = file.replace(/(\.xml)?$/, '.json');
    const second = await execute('--json-ui', json);
    onEnded?.();
    const [output] = await (await import('../../formats/cbmc-json/output')).readJsonOutputs(json);
    const results = output?.results.map((result) => ({ ...result, trace: undefined })) ?? [];
    return { exit: second, output: output && { ...output, results }, isFallback: true };
  }
}
