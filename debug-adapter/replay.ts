import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { UserError } from '../core/model/user-error';
import { type Hit, travel } from './breakpoints';
import { Explainer } from '../core/explain/explainer';
import type { Navigator, StackEntry } from '../core/trace/navigator';
import type { Stop } from '../core/trace/timeline';
import type { Trace } from '../core/languages/inspector';
import { BreakpointTable } from './breakpoint-table';
import type { Client } from './client';
import type { Failure } from './launch';
import { Variables } from './variables';

type Stride = keyof Pick<Navigator, 'stepOver' | 'stepIn' | 'stepOut' | 'stepBack' | 'stepBackIn' | 'stepBackOut'>;

/** The protocol has no thread 0, and no frame 0 that a client could tell from none. */
const threadId = ({ frame }: Stop): number => frame.thread + 1;
const frameId = ({ frame }: StackEntry): number => frame.id + 1;

/** One counterexample being debugged: where the user is in it, and how that changes. */
export class Replay {
  readonly trace: Trace;
  readonly explainer: Explainer;
  readonly variables: Variables;
  readonly breakpoints: BreakpointTable;
  #now: Stop;
  #hits: Hit[] = [];

  constructor(
    private readonly failure: Failure,
    private readonly stopAt: 'failure' | 'entry',
    private readonly client: Client,
  ) {
    this.trace = failure.trace;
    this.breakpoints = new BreakpointTable(this.trace, client);
    this.#now = this.#initial();
    this.explainer = new Explainer(this.trace, failure.property);
    this.variables = new Variables(this.trace, this.explainer, this.#now);
  }

  get now(): Stop {
    return this.#now;
  }

  start(): void {
    this.#stop(this.#initial(), 'entry');
  }

  step(stride: Stride, thread: number | undefined): void {
    this.#travelTo(this.trace.navigator[stride](this.#stopOf(thread)), 'step');
  }

  continue(): void {
    // A data breakpoint stops before the change, which may be on the line that the user is already at.
    const unseen = this.breakpoints.all.filter(
      (breakpoint) =>
        breakpoint.trigger.reason === 'data breakpoint' &&
        !this.#hits.some((hit) => hit.breakpoint.trigger === breakpoint.trigger),
    );
    const { hits } = travel(unseen, this.#now.index - 1, this.#now.index);
    if (hits.length > 0) this.#stop(this.#now, 'data breakpoint', [...hits, ...this.#hits]);
    else this.#travelTo(this.trace.timeline.failure, 'exception');
  }

  reverseContinue(): void {
    const { navigator, timeline } = this.trace;
    this.#travelTo(this.#now.index < navigator.entry.index ? timeline.at(0) : navigator.entry, 'entry');
  }

  restartFrame(id: number): void {
    this.#stop(this.trace.timeline.firstIn(this.entry(id).frame) ?? this.#now, 'restart');
  }

  /** The runs of a line, from the next one on; the nearest past one if it does not run again. */
  gotoTargets({ source, line }: Dap.GotoTargetsArguments): Dap.GotoTarget[] {
    const file = this.client.fileAt(this.trace, source.path);
    const own = file && this.trace.lines.at(file, this.client.fromLine(line));
    const [visits, number] = [own ? this.trace.timeline.visitsOf(own) : [], own?.number ?? 0];
    const targets = visits.map((index, position) => ({
      id: index + 1,
      line: this.client.toLine(number),
      label: `Line ${number}, run ${position + 1} of ${visits.length}`,
    }));
    const isAhead = ({ id }: Dap.GotoTarget): boolean => id - 1 > this.#now.index;
    return [
      ...targets.filter(isAhead).slice(0, 50),
      ...targets
        .filter((target) => !isAhead(target))
        .reverse()
        .slice(0, 50),
    ];
  }

  goTo(index: number): void {
    if (!(Number.isInteger(index) && index >= 0 && index < this.trace.timeline.length)) {
      throw new UserError(`There is no target ${index + 1}. Ask for the targets of a line first.`);
    }
    this.#stop(this.trace.timeline.at(index), 'goto');
  }

  threads(): Dap.Thread[] {
    const { navigator, language } = this.trace;
    return [...navigator.threadsAt(this.#now)].map(([thread, stop]) => {
      const outermost = navigator.stack(stop).at(-1)?.frame ?? stop.frame;
      return { id: threadId(stop), name: `Thread ${thread}: ${language.functionName(outermost.callee)}` };
    });
  }

  stackTrace({ threadId: thread, startFrame = 0, levels }: Dap.StackTraceArguments): Dap.StackTraceResponse['body'] {
    const stack = this.trace.navigator.stack(this.#stopOf(thread), this.#now);
    const stackFrames = stack.slice(startFrame, levels ? startFrame + levels : undefined).map((entry) => {
      const source = this.client.toSource(entry.file);
      const indent = Math.max(0, entry.file.outline?.lines[entry.line - 1]?.search(/\S/) ?? 0);
      return {
        id: frameId(entry),
        name: this.trace.language.functionName(entry.frame.callee),
        source,
        line: source ? this.client.toLine(entry.line) : 0,
        column: source ? indent + this.client.firstColumn : 0,
        presentationHint: source ? undefined : ('subtle' as const),
      };
    });
    return { stackFrames, totalFrames: stack.length };
  }

  /** The frame with an id, or the innermost one. */
  entry(id: number | undefined): StackEntry {
    const { navigator } = this.trace;
    const stops = id ? [...navigator.threadsAt(this.#now).values()] : [this.#now];
    const entry = stops
      .flatMap((stop) => navigator.stack(stop, this.#now))
      .find((candidate) => !id || frameId(candidate) === id);
    if (!entry) throw new UserError('That frame is not on the call stack now. Pick one that is.');
    return entry;
  }

  exceptionInfo(): Dap.ExceptionInfoResponse['body'] {
    const { id, description } = this.failure.property;
    const [heading, sentence] = [this.#heading, this.explainer.summary];
    // The editor makes a heading of it. Other clients get the property's id, unless that holds a JVM descriptor.
    const isRead = this.client.options.clientID === 'vscode' || id.includes('(');
    return {
      exceptionId: isRead ? heading : id,
      description: sentence,
      breakMode: 'always',
      details: { typeName: id, message: description },
    };
  }

  get #heading(): string {
    return this.explainer.sentence.brief.replace(/^./, (first) => first.toUpperCase());
  }

  #initial(): Stop {
    return this.stopAt === 'entry' ? this.trace.navigator.entry : this.trace.timeline.failure;
  }

  #stopOf(thread: number | undefined): Stop {
    return (thread !== undefined && this.trace.navigator.threadsAt(this.#now).get(thread - 1)) || this.#now;
  }

  #travelTo(goal: Stop, reason: string): void {
    const { hits, logs } = travel(this.breakpoints.all, this.#now.index, goal.index);
    for (const { log = '', stop } of logs) {
      this.client.log(log, 'stdout', {
        source: this.client.toSource(stop.line.file),
        line: this.client.toLine(stop.line.number),
      });
    }
    const [hit] = hits;
    if (hit) this.#stop(hit.stop, hit.breakpoint.trigger.reason, hits);
    else this.#stop(goal, reason);
  }

  #stop(stop: Stop, reason: string, hits: Hit[] = []): void {
    const before = new Set(this.threads().map(({ id }) => id));
    // After a request of our own, an editor would otherwise go on showing the failure.
    if (this.#now.kind === 'failure' && stop.kind !== 'failure')
      this.client.send('continued', { threadId: threadId(this.#now), allThreadsContinued: true });
    [this.#now, this.#hits] = [stop, hits];
    this.variables.moveTo(stop);
    const after = new Set(this.threads().map(({ id }) => id));
    for (const id of before) if (!after.has(id)) this.client.send('thread', { reason: 'exited', threadId: id });
    for (const id of after) if (!before.has(id)) this.client.send('thread', { reason: 'started', threadId: id });

    const note = hits.find((hit) => hit.note)?.note;
    if (note) this.client.log(note);
    const why =
      stop.kind === 'failure' && hits.length === 0
        ? { reason: 'exception', description: this.#heading, text: this.explainer.summary }
        : {
            reason,
            text: note,
            hitBreakpointIds: hits.length > 0 ? hits.map(({ breakpoint }) => breakpoint.id) : undefined,
          };
    this.client.send('stopped', { ...why, threadId: threadId(stop), allThreadsStopped: true });
  }
}
