import type { CbmcOutput, Goal, ListedProperty } from '../../formats/cbmc-output';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import type { GotoModel } from '../../formats/goto/model';
import type { Recipe } from '../../model/run';
import { printable } from '../../program/edits';
import { shortPath } from '../../source/paths';
import type { Command, Exit, Job } from '../verifier';
import {
  canRestart,
  type Exported,
  exportFile,
  forExport,
  recipeOf,
  restarted,
  takeExported,
  withFixedBound,
} from './export';
import { type Option, toArgs, without } from './options';
import type { Plan } from './tool';

export interface Ran {
  exit: Exit;
  output?: CbmcOutput;
  /** Whether CBMC crashed as it built a trace, and has given its verdict without any. */
  lacksTraces?: boolean;
}

type Built = Partial<Ran & Exported>;

const abortsXml = ({ stderr }: Exit): boolean => stderr.includes('XML does not support escaping');
const hasCrashed = ({ code, signal, timedOutAfter }: Exit): boolean =>
  code !== 0 && code !== 10 && !timedOutAfter && signal !== 'SIGKILL' && code !== 137;
const failsToCompile = ({ output }: Built): boolean =>
  !!output?.errors.some(({ text }) => /(PARSING|CONVERSION) ERROR/.test(text));

/** The ways in which CBMC is run for one harness. */
export class Invocations {
  readonly #built: Promise<Built>;
  /** The first solve of what goto-cc has compiled would gain nothing by waiting for the exported program. */
  readonly #waits: boolean;
  /** Of the search for bounds. A lesser run of an earlier round may still be writing its file. */
  readonly round: number;
  #listed: Promise<ListedProperty[]> | undefined;

  constructor(
    private readonly job: Job,
    private readonly plan: Plan,
    readonly options: readonly Option[],
    earlier?: Invocations,
  ) {
    this.round = earlier ? earlier.round + 1 : 1;
    this.#waits = canRestart(options) && (!!earlier || !plan.preprocessors);
    this.#built = earlier ? earlier.#built : this.#export();
  }

  async solve(file = this.job.resultsFile): Promise<Ran> {
    const { job } = this;
    const built = this.#waits ? await this.#built : {};
    if (built.exit && failsToCompile(built)) return { ...built, exit: built.exit };
    let hasFailure = false;
    const onOutput = (chunk: Buffer): void => {
      const head = chunk.subarray(0, 8192);
      if (head.includes('Starting Bounded Model Checking')) job.enter('solving');
      hasFailure ||= chunk.includes('Building error trace');
    };
    // CBMC 6 tells its times and sizes only when asked, and below 4 not even its verdict.
    const level = Number(this.options.find(({ flag }) => flag === '--verbosity')?.value);
    const rest = ['--verbosity', String(level >= 4 ? level : 8), '--trace'];
    const argsFor = (options: readonly Option[]): string[] => [...toArgs(without(options, '--verbosity')), ...rest];
    const ran = await this.#run(argsFor, file, { onOutput }, () => job.enter('reading'));
    return hasFailure && hasCrashed(ran.exit) ? this.#solveWithoutTraces(ran) : ran;
  }

  /** Only CBMC's plain text can be had without traces. */
  async #solveWithoutTraces(crashed: Ran): Promise<Ran> {
    const [{ binary }, file] = [await this.#built, this.job.scratchFile('result.txt')];
    const options = without(binary ? restarted(this.options, binary) : this.options, '--verbosity', '--stop-on-fail');
    const exit = await this.#execute(toArgs(options), file, {});
    const [output] = await (await import('../../formats/cbmc-text/output')).readTextOutputs(file);
    if (output?.status !== 'FAILURE') return crashed;
    return { exit, output: { ...output, warnings: crashed.output?.warnings ?? [] }, lacksTraces: true };
  }

  /** The program that CBMC has built. It is `false` if the sources do not compile. */
  async exported(): Promise<GotoModel | false | undefined> {
    const built = await this.#built;
    return !failsToCompile(built) && built.model;
  }

  /** Missing if the exported program does not give the proof's answers. */
  async recipe(): Promise<Recipe | undefined> {
    return (await this.#built).canBeAsked ? recipeOf(this.options, this.plan.cwd) : undefined;
  }

  /** Runs CBMC beside the proof, for a question of our own. */
  ask(options: readonly Option[], file: string, how: Partial<Command> = { inBackground: true }): Promise<Exit> {
    return this.#execute(toArgs(options), file, how);
  }

  list(): Promise<ListedProperty[]> {
    return (this.#listed ??= this.#list());
  }

  async #list(): Promise<ListedProperty[]> {
    const built = await this.#built;
    if (built.listed || failsToCompile(built)) return built.listed ?? [];
    const args = [...toArgs(without(this.options, '--verbosity')), '--show-properties'];
    const file = this.job.scratchFile(this.round > 1 ? `properties-${this.round}.xml` : 'properties.xml');
    const { output } = await this.#run(() => args, file, { inBackground: true });
    return output?.listed ?? [];
  }

  async cover(criterion: string): Promise<Goal[] | undefined> {
    if (this.#waits && failsToCompile(await this.#built)) return undefined;
    // A starter kit measures lines without its checks, and so in another program.
    const own =
      criterion === 'location' && this.round === 1 && !this.job.options.searchBounds && this.plan.coverOptions;
    const unwanted = ['--unwinding-assertions', '--property', '--stop-on-fail', '--paths', '--verbosity'];
    const { output } = await this.#run(
      (options) => [...toArgs(withFixedBound(without(own || options, ...unwanted))), '--cover', criterion],
      this.job.scratchFile(`cover-${criterion}-${this.round}.xml`),
      { inBackground: true },
    );
    return output && !output.damage && output.errors.length === 0 ? output.goals : undefined;
  }

  /** CBMC 5 rejects the flag, and then there is no program. */
  async #export(): Promise<Built> {
    const { job, plan, options } = this;
    if (plan.lacksExport) return {};
    const [file, target] = [job.scratchFile('export.xml'), shortPath(plan.cwd, exportFile(job, plan))];
    const args = [...toArgs(forExport(options)), '--export-symex-ready-goto', target, '--xml-ui'];
    const exit = await this.#execute(args, file, { inBackground: !this.#waits });
    const [[output], exported] = await Promise.all([
      readCbmcOutputs(file),
      exit.code === 0 ? takeExported(job, plan, options) : undefined,
    ]);
    return { exit, output, ...exported };
  }

  async #run(
    argsFor: (options: readonly Option[]) => string[],
    file: string,
    more: Partial<Command>,
    onEnded?: () => void,
  ): Promise<Ran> {
    let built = this.#waits ? await this.#built : {};
    const execute = (format: string): Promise<Exit> => {
      const options = built.binary ? restarted(this.options, built.binary) : this.options;
      return this.#execute([...argsFor(options), format], file, more);
    };
    let exit = await execute('--xml-ui');
    // CBMC aborts on a control character in XML, and the exported program has none in its messages.
    if (abortsXml(exit) && !this.#waits && (built = await this.#built).binary) exit = await execute('--xml-ui');
    // JSON is the last resort, as it has less of each trace.
    const isJson = abortsXml(exit);
    if (isJson) exit = await execute('--json-ui');
    onEnded?.();
    const read = isJson ? (await import('../../formats/cbmc-json/output')).readJsonOutputs : readCbmcOutputs;
    const [output] = await read(file);
    return { exit, output: output && built.binary ? asFromSources(output, built) : output };
  }

  #execute(args: string[], output: string, more: Partial<Command>): Promise<Exit> {
    const { tool, cwd, timeout } = this.plan;
    return this.job.execute({ tool, args, cwd, timeout, output, ...more });
  }
}

/** With the front end's warnings, and with the messages that the user wrote. */
function asFromSources(output: CbmcOutput, { output: compiled, listed = [] }: Built): CbmcOutput {
  const messages = new Map(listed.map(({ description }) => [printable(description), description]));
  const restored = <T extends { description?: string }>(one: T): T => ({
    ...one,
    description: messages.get(one.description ?? '') ?? one.description,
  });
  const said = new Set(output.warnings.map(({ text }) => text));
  return {
    ...output,
    warnings: [...(compiled?.warnings.filter(({ text }) => !said.has(text)) ?? []), ...output.warnings],
    results: output.results.map(restored),
    goals: output.goals.map(restored),
  };
}
