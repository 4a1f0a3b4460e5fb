import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { counterexampleEvent, type QuestionRequests } from '../core/model/debug-requests';
import { UserError } from '../core/model/user-error';
import type { Client } from './client';
import type { Failure } from './launch';
import { Replay } from './replay';
import { type Handlers, replayHandlers } from './requests';
import { type Means, WhatIf } from './what-if';

/** The requests of a session whose counterexample a question may replace. Its breakpoints stay. */
export function replaying(
  first: Failure,
  stopAt: 'failure' | 'entry',
  client: Client,
  means: Omit<Means, 'replay' | 'moveTo' | 'log'>,
): Handlers {
  let replay = new Replay(first, stopAt, client);
  let current = replayHandlers(replay, client);
  const breakpoints = new Map<string, [command: string, args: unknown]>();
  const serve = (command: string, args: unknown): unknown => current[command]?.(args as never);
  const whatIf = new WhatIf(first, {
    ...means,
    log: (text) => client.log(text),
    replay: () => replay,
    moveTo(failure) {
      replay = new Replay(failure, 'failure', client);
      current = replayHandlers(replay, client);
      for (const [command, args] of breakpoints.values()) serve(command, args);
      client.send(counterexampleEvent, { conditions: whatIf.conditions });
      replay.start();
    },
  });
  const remembered = (command: string, key: string, args: unknown): unknown => {
    breakpoints.set(key, [command, args]);
    return serve(command, args);
  };
  const questions: {
    [Name in keyof QuestionRequests]: (args: QuestionRequests[Name]['args']) => Promise<QuestionRequests[Name]['body']>;
  } = {
    conditions: () => Promise.resolve({ conditions: whatIf.conditions }),
    retract: async ({ index }) => ({ text: await whatIf.retract(index) }),
  };
  return {
    ...Object.fromEntries(Object.keys(current).map((command) => [command, (args: never) => serve(command, args)])),
    ...questions,
    setBreakpoints: (args: Dap.SetBreakpointsArguments) =>
      remembered('setBreakpoints', `lines ${args.source.path}`, args),
    setFunctionBreakpoints: (args: Dap.SetFunctionBreakpointsArguments) =>
      remembered('setFunctionBreakpoints', 'functions', args),
    evaluate: (args: Dap.EvaluateArguments) =>
      whatIf.inConsole(args)?.then((result) => ({ result, variablesReference: 0 })) ?? serve('evaluate', args),
    async setVariable({
      variablesReference,
      name,
      value,
    }: Dap.SetVariableArguments): Promise<Dap.SetVariableResponse['body']> {
      const input = replay.variables.inputAt(variablesReference, name);
      if (!input)
        throw new UserError(
          `Only an input can be set, as all else follows from those. Set one under Inputs, or type "assume ${name} == ${value}" in the console.`,
        );
      await whatIf.setInput(input, value);
      return { value };
    },
    // Those who restart after an edit expect a new run, and get the same counterexample.
    async restart() {
      replay.start();
      for (const caveat of await first.recheck()) client.log(caveat, 'important');
    },
  };
}
