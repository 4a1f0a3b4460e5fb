import { once } from 'node:events';
import { join } from 'node:path';
import { createActor, toPromise } from 'xstate';
import type { SourceHarness } from '../model/harness';
import { type Outcome, type Phase, type Run, withoutProperties } from '../model/run';
import { messageOf, UserError } from '../model/user-error';
import { digestOf, readText } from '../source/text';
import { verifierFor } from '../verifiers/registry';
import { warned } from '../verifiers/verdict';
import type { Command, Exit, Job, RunOptions } from '../verifiers/verifier';
import { commandLine, launchOf } from './launcher';
import { lifeCycle } from './life-cycle';
import { execute, MemoryLimitError, MissingToolError } from './process';
import { Projects } from './projects';
import {
  asideName,
  buildFolderOf,
  createRunFolder,
  discardRunFolder,
  environmentOf,
  outputFileName,
  retraceName,
  saveRun,
  settingsOf,
} from './store';
import { Team } from './team';
import { versionOf } from './versions';

export interface RunRequest {
  harness: SourceHarness;
  /** The folder that the user works in. */
  base: string;
  options: RunOptions;
  onCommand?: (line: string, cwd: string) => void;
  onNote?: (text: string) => void;
  /** Called when the phase or the provisional result changes. */
  onChange?: (run: ProofRun) => void;
}

type JoinPool = (pool: string) => Promise<void>;

/** One verification of one harness. It waits in the queue until `start` is called. */
export class ProofRun {
  /** Settles when no process of the run is left. It never rejects: a fault is a verdict. */
  readonly result: Promise<Run>;
  /** What is known before the run is done. A pass may yet turn out to be vacuous. */
  provisional: Run | undefined;
  /** What goes on after the provisional result, such as `checking reachability`. */
  activity = '';

  readonly #actor = createActor(lifeCycle).start();
  readonly #abort = new AbortController();
  readonly #pending: Promise<unknown>[] = [];
  readonly #commands: string[] = [];
  readonly #notes: string[] = [];
  readonly #inputs: Record<string, string> = {};
  readonly #absent = new Set<string>();
  #surroundings: Run['surroundings'];
  #folder: string | undefined;
  #saving: Promise<unknown> = Promise.resolve();
  #versions: Promise<unknown> | undefined;
  #known: Run['versions'];
  #peakMemory = 0;
  #hasStarted = false;
  #counted = 0;
  /** Missing while the run waits. */
  #runningSince: number | undefined;

  constructor(private readonly request: RunRequest) {
    this.#actor.subscribe(({ status }) => (status === 'active' ? request.onChange?.(this) : this.#abort.abort()));
    this.result = toPromise(this.#actor).then(() => this.#conclude());
  }

  get harness(): SourceHarness {
    return this.request.harness;
  }

  get phase(): Phase | 'done' {
    const { value } = this.#actor.getSnapshot();
    return value === 'waiting' ? 'queued' : typeof value === 'string' ? value : value.running;
  }

  get seconds(): number {
    return (
      Math.round(this.#counted + (this.#runningSince === undefined ? 0 : performance.now() - this.#runningSince)) / 1000
    );
  }

  /**
   * @param team the runs that start together with this one
   * @param joinPool waits for a turn in a pool
   */
  start(team = new Team([this]), joinPool?: JoinPool): Promise<Run> {
    if (this.phase === 'queued' && !this.#hasStarted) {
      [this.#hasStarted, this.#runningSince] = [true, performance.now()];
      const work = this.#verify(team, joinPool).catch(toOutcome);
      this.#pending.push(work.then((outcome) => this.#send({ type: 'finish', outcome })));
    }
    void Promise.allSettled(this.#pending).then(() => team.leave(this));
    return this.result;
  }

  cancel(): void {
    this.#send({ type: 'cancel' });
  }

  #send(event: Parameters<ProofRunActor['send']>[0]): void {
    if (this.phase !== 'done') this.#actor.send(event);
  }

  async #verify(team: Team, joinPool?: JoinPool): Promise<Outcome> {
    const { harness, base, options } = this.request;
    const verifier = verifierFor(harness.file, harness.verifier);
    if (!verifier) throw new UserError(`No verifier takes ${harness.file}. Pick a harness in a source file.`);
    const project = await new Projects(base).of(harness.file);
    this.#send({
      type: 'start',
      timeout: options.timeout ?? project.timeoutFor(harness.name) ?? options.defaultTimeout ?? 0,
    });
    if (project.configFile) this.#inputs[project.configFile] = digestOf(readText(project.configFile) ?? '');
    const name = options.retrace
      ? retraceName(harness.name, options.retrace)
      : options.isAside
        ? asideName(harness.name)
        : harness.name;
    const folder = (this.#folder = await createRunFolder(project.root, { ...harness, name }));
    const tool = verifier.toolFor(harness.file);
    const version = versionOf(tool, options, project.root);
    this.#versions = version.then((own) => own && (this.#known = { [tool.name]: own }));
    return verifier.verify({
      harness,
      project,
      options,
      resultsFile: join(folder, outputFileName),
      scratchFile: (name) => join(folder, name),
      buildFolder: (key) => buildFolderOf(project.root, folder, key),
      signal: this.#abort.signal,
      version,
      execute: (command) => this.#execute(command),
      share: (command, signal) => this.#measured(execute(command, options, signal)),
      joinPool: (pool) => this.#joinPool(pool, joinPool),
      log: (command, isFirst) => this.#log(command, isFirst),
      gather: (own) => team.gather(this, own),
      enter: (phase) => this.#enter(phase),
      note: (text) => {
        this.#notes.push(text);
        this.request.onNote?.(text);
      },
      dependOn: (texts, absent = []) => {
        for (const [file, text] of texts) this.#inputs[file] = digestOf(text);
        for (const file of absent) this.#absent.add(file);
      },
      completeInputs: (texts, variables) => {
        const files = Object.fromEntries([...texts].map(([file, text]) => [file, digestOf(text)]));
        this.#surroundings = { files, variables, environment: environmentOf(variables) };
      },
      publish: (outcome, rest) => this.#publish(folder, outcome, rest),
    });
  }

  #enter(phase: Phase): void {
    this.#counted = this.seconds * 1000;
    this.#runningSince = phase === 'queued' ? undefined : performance.now();
    this.#send({ type: phase });
  }

  #publish(folder: string, outcome: Outcome, { activity, isFinal }: Parameters<Job['publish']>[1]): void {
    const run = this.#describe(outcome);
    const show = (): void => {
      [this.provisional, this.activity] = [run, activity];
      this.#send({ type: 'publish', outcome, isFinal });
    };
    if (!isFinal) return show();
    // A counterexample can be opened as soon as it is shown, and that takes the record.
    const save = (): Promise<void> => saveRun(folder, run).catch(() => undefined);
    this.#send({ type: 'publish', outcome, isFinal });
    this.#saving = this.#saving.then(save).then(show);
  }

  #log(command: Command, isAnnounced = true): void {
    const line = commandLine(launchOf(command, this.request.options));
    this.#commands.push(line);
    if (isAnnounced) this.request.onCommand?.(line, command.cwd);
  }

  #execute(command: Command): Promise<Exit> {
    if (!this.#abort.signal.aborted) this.#log(command);
    const exit = this.#measured(execute(command, this.request.options, this.#abort.signal));
    this.#pending.push(exit);
    return exit;
  }

  async #measured(running: Promise<Exit>): Promise<Exit> {
    const exit = await running;
    this.#peakMemory = Math.max(this.#peakMemory, exit.peakMemory ?? 0);
    return exit;
  }

  async #joinPool(pool: string, join: JoinPool | undefined): Promise<void> {
    this.#enter('queued');
    await Promise.race([join?.(pool), once(this.#abort.signal, 'abort')]);
    this.#enter('building');
  }

  async #conclude(): Promise<Run> {
    await Promise.allSettled(this.#pending);
    await this.#saving;
    if (this.#actor.getSnapshot().context.outcome?.verdict !== 'cancelled') await this.#versions;
    const { outcome = withoutProperties('error', 'The run ended without a verdict.'), isCutOff } =
      this.#actor.getSnapshot().context;
    // A process that was stopped has not told its peak.
    if (isCutOff) this.#peakMemory = 0;
    const run = { ...this.#describe(outcome), isCutOff };
    if (!this.#folder) return run;
    try {
      if (run.verdict !== 'cancelled' && !run.missingTool) return await saveRun(this.#folder, run).then(() => run);
      await discardRunFolder(this.#folder);
      return { ...run, results: undefined };
    } catch (error) {
      // Its output would take the room that the next run needs.
      await discardRunFolder(this.#folder).catch(() => undefined);
      return {
        ...run,
        ...warned(run, { kind: 'not-saved', message: `The result was not saved: ${messageOf(error)}.` }),
        results: undefined,
      };
    }
  }

  #describe(outcome: Outcome): Run {
    const { harness, seconds } = this;
    const { discoversInputs } = verifierFor(harness.file, harness.verifier) ?? {};
    const notes = this.#notes.length > 0 ? [...this.#notes] : undefined;
    return {
      harness,
      notes,
      ...outcome,
      usage: { ...outcome.usage, peakMemory: this.#peakMemory || undefined },
      results: this.#folder,
      time: Date.now(),
      seconds,
      commands: [...this.#commands],
      versions: this.#known,
      settings: settingsOf(this.request.options),
      shrinking: this.request.options.shrink === false ? 'off' : undefined,
      inputs: this.#inputs,
      absent: this.#absent.size > 0 ? [...this.#absent] : undefined,
      hasUnknownInputs: this.#surroundings ? undefined : discoversInputs,
      surroundings: this.#surroundings,
    };
  }
}

type ProofRunActor = ReturnType<typeof createActor<typeof lifeCycle>>;

function toOutcome(error: unknown): Outcome {
  const reason = error instanceof UserError ? error.message : `The run failed unexpectedly: ${messageOf(error)}.`;
  const missingTool = error instanceof MissingToolError ? error.tool.name || undefined : undefined;
  return { ...withoutProperties(error instanceof MemoryLimitError ? 'inconclusive' : 'error', reason), missingTool };
}
