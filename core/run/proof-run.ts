import { join } from 'node:path';
import { createActor, toPromise } from 'xstate';
import type { SourceHarness } from '../model/harness';
import { type Outcome, type Phase, type Run, withoutProperties } from '../model/run';
import { messageOf, UserError } from '../model/user-error';
import { digestOf, readText } from '../source/text';
import { verifierFor } from '../verifiers/registry';
import { warned } from '../verifiers/verdict';
import type { Command, Exit, RunOptions } from '../verifiers/verifier';
import { lifeCycle } from './life-cycle';
import { commandLine, execute, MissingToolError } from './process';
import { Projects } from './projects';
import { createRunFolder, discardRunFolder, outputFileName, saveRun } from './store';

export interface RunRequest {
  harness: SourceHarness;
  /** The folder that the user works in. */
  base: string;
  options: RunOptions;
  onCommand?: (line: string, cwd: string) => void;
  /** Called when the phase or the provisional result changes. */
  onChange?: (run: ProofRun) => void;
}

/** One verification of one harness. It waits in the queue until `start` is called. */
export class ProofRun {
  /** Settles when no process of the run is left. It never rejects: a fault is a verdict. */
  readonly result: Promise<Run>;
  /** What is known before the run is done. A pass may yet turn out to be vacuous. */
  provisional: Run | undefined;

  readonly #actor = createActor(lifeCycle).start();
  readonly #abort = new AbortController();
  readonly #pending: Promise<unknown>[] = [];
  readonly #commands: string[] = [];
  readonly #inputs: Record<string, string> = {};
  #folder: string | undefined;
  #startedAt: number | undefined;

  constructor(private readonly request: RunRequest) {
    this.#actor.subscribe(({ status }) => (status === 'active' ? request.onChange?.(this) : this.#abort.abort()));
    this.result = toPromise(this.#actor).then(() => this.#conclude());
  }

  get harness(): SourceHarness {
    return this.request.harness;
  }

  get phase(): Phase | 'done' {
    const { value } = this.#actor.getSnapshot();
    return typeof value === 'string' ? value : value.running;
  }

  get seconds(): number {
    return this.#startedAt === undefined ? 0 : Math.round(performance.now() - this.#startedAt) / 1000;
  }

  start(): Promise<Run> {
    if (this.phase === 'queued' && this.#startedAt === undefined) {
      this.#startedAt = performance.now();
      const work = this.#verify().catch(toOutcome);
      this.#pending.push(work.then((outcome) => this.#send({ type: 'finish', outcome })));
    }
    return this.result;
  }

  cancel(): void {
    this.#send({ type: 'cancel' });
  }

  #send(event: Parameters<ProofRunActor['send']>[0]): void {
    if (this.phase !== 'done') this.#actor.send(event);
  }

  async #verify(): Promise<Outcome> {
    const { harness, base, options } = this.request;
    const verifier = verifierFor(harness.file);
    if (!verifier) throw new UserError(`No verifier takes ${harness.file}. Pick a harness in a source file.`);
    const project = await new Projects(base).of(harness.file);
    this.#send({
      type: 'start',
      timeout: options.timeout ?? project.timeoutFor(harness.name) ?? options.defaultTimeout ?? 0,
    });
    if (project.configFile) this.#inputs[project.configFile] = digestOf(readText(project.configFile) ?? '');
    const folder = (this.#folder = await createRunFolder(project.root, harness));
    return verifier.verify({
      harness,
      project,
      options,
      resultsFile: join(folder, outputFileName),
      scratchFile: (name) => join(folder, name),
      execute: (command) => this.#execute(command),
      enter: (phase) => this.#send({ type: phase }),
      dependOn: (texts) => texts.forEach((text, file) => (this.#inputs[file] = digestOf(text))),
      publish: (outcome) => {
        this.provisional = this.#describe(outcome);
        this.#send({ type: 'publish', outcome });
      },
    });
  }

  #execute(command: Command): Promise<Exit> {
    const program = this.request.options.tools?.[command.tool.name] || command.tool.name;
    if (!this.#abort.signal.aborted) {
      const line = commandLine(program, command.args);
      this.#commands.push(line);
      this.request.onCommand?.(line, command.cwd);
    }
    const exit = execute(program, command, this.#abort.signal);
    this.#pending.push(exit);
    return exit;
  }

  async #conclude(): Promise<Run> {
    await Promise.allSettled(this.#pending);
    const { outcome = withoutProperties('error', 'The run ended without a verdict.') } =
      this.#actor.getSnapshot().context;
    const run = this.#describe(outcome);
    if (!this.#folder) return run;
    try {
      if (run.verdict !== 'cancelled' && !run.missingTool) return await saveRun(this.#folder, run).then(() => run);
      await discardRunFolder(this.#folder);
      return { ...run, results: undefined };
    } catch (error) {
      return {
        ...run,
        ...warned(run, { kind: 'not-saved', message: `The result was not saved: ${messageOf(error)}.` }),
      };
    }
  }

  #describe(outcome: Outcome): Run {
    const { harness, seconds } = this;
    return { harness, ...outcome, results: this.#folder, seconds, commands: [...this.#commands], inputs: this.#inputs };
  }
}

type ProofRunActor = ReturnType<typeof createActor<typeof lifeCycle>>;

function toOutcome(error: unknown): Outcome {
  const reason = error instanceof UserError ? error.message : `The run failed unexpectedly: ${messageOf(error)}.`;
  const missingTool = error instanceof MissingToolError ? error.tool.name : undefined;
  return { ...withoutProperties('error', reason), missingTool };
}
