import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import {
  Breakpoint,
  type BreakpointOptions,
  dataTrigger,
  functionTrigger,
  lineTrigger,
  type Trigger,
} from './breakpoints';
import { ExpressionError } from '../core/model/expression';
import type { Line } from '../core/program/lines';
import type { Trace } from '../core/languages/inspector';
import type { Value } from '../core/trace/values';
import type { Client } from './client';

interface Wanted {
  options: BreakpointOptions;
  /** Or why it can never stop. */
  trigger: Trigger | string;
  line?: number;
}

/** The breakpoints that the editor has set. Each request replaces one group of them. */
export class BreakpointTable {
  readonly #groups = new Map<unknown, Breakpoint[]>();
  readonly #watchable = new Map<string, () => Trigger>();
  #lastId = 0;

  constructor(
    private readonly trace: Trace,
    private readonly client: Client,
  ) {}

  get all(): Breakpoint[] {
    return [...this.#groups.values()].flat();
  }

  setLines({ source, breakpoints, lines = [] }: Dap.SetBreakpointsArguments): Dap.Breakpoint[] {
    const file = this.client.fileAt(this.trace, source.path);
    const wanted = (breakpoints ?? lines.map((line) => ({ line }))).map((options): Wanted => {
      const line = file && this.trace.lines.at(file, this.client.fromLine(options.line));
      if (!line || this.trace.timeline.visitsOf(line).length === 0)
        return { options: options as BreakpointOptions, line: options.line, trigger: whyNeverVisited(line) };
      return {
        options: options as BreakpointOptions,
        line: this.client.toLine(line.number),
        trigger: lineTrigger(this.trace, line),
      };
    });
    return this.#replace(file, wanted);
  }

  setFunctions({ breakpoints }: Dap.SetFunctionBreakpointsArguments): Dap.Breakpoint[] {
    const wanted = breakpoints.map((options) => {
      const trigger = functionTrigger(this.trace, options.name.trim());
      return {
        options,
        trigger: trigger.stops.length > 0 ? trigger : `This counterexample never steps into ${options.name}.`,
      };
    });
    return this.#replace('functions', wanted);
  }

  describeData(name: string, value: Value | undefined): Dap.DataBreakpointInfoResponse['body'] {
    if (value?.kind !== 'place' || !value.object.variable)
      return { dataId: null, description: `${name} is not a place in memory.` };
    const dataId = `${value.object.variable.identifier}:${value.object.born}:${value.offset}:${value.type.bits}`;
    let trigger: Trigger | undefined;
    if (!this.#watchable.has(dataId)) this.#watchable.set(dataId, () => (trigger ??= dataTrigger(this.trace, value)));
    return { dataId, description: name, accessTypes: ['write'], canPersist: false };
  }

  setData({ breakpoints }: Dap.SetDataBreakpointsArguments): Dap.Breakpoint[] {
    const wanted = breakpoints.map((options) => {
      const trigger = this.#watchable.get(options.dataId)?.() ?? 'This data breakpoint belongs to another session.';
      return { options, trigger: options.accessType === 'read' ? 'A trace records writes, but not reads.' : trigger };
    });
    return this.#replace('data', wanted);
  }

  #replace(group: unknown, wanted: Wanted[]): Dap.Breakpoint[] {
    const active: Breakpoint[] = [];
    this.#groups.set(group, active);
    return wanted.map(({ options, trigger, line }) => {
      const id = ++this.#lastId;
      const refused = (message: string): Dap.Breakpoint => ({ id, line, verified: false, reason: 'failed', message });
      if (typeof trigger === 'string') return refused(trigger);
      try {
        active.push(new Breakpoint(id, this.trace, trigger, options));
        return { id, line, verified: true };
      } catch (error) {
        if (error instanceof ExpressionError) return refused(error.message);
        throw error;
      }
    });
  }
}

function whyNeverVisited(line: Line | undefined): string {
  if (!line) return 'This counterexample never enters this file.';
  if (line.mayRunUnseen) return 'The trace does not record whether this line runs.';
  const hasNoCode = line.statements?.every(({ kind, mayBeSilent }) => kind === 'declaration' && mayBeSilent);
  return hasNoCode ? 'There is no code to run on this line.' : 'This counterexample never runs this line.';
}
