import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { ExtraRequests } from '../core/model/debug-requests';
import { complete } from '../core/languages/completions';
import { expressionAt, inlineValues } from '../core/languages/source-values';
import type { Client } from './client';
import { Explaining } from './explaining';
import { attempt } from '../core/trace/evaluator';
import type { Replay } from './replay';

export const capabilities: Dap.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsStepBack: true,
  supportsRestartRequest: true,
  supportsRestartFrame: true,
  supportsGotoTargetsRequest: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
  supportsFunctionBreakpoints: true,
  supportsDataBreakpoints: true,
  supportsEvaluateForHovers: true,
  supportsCompletionsRequest: true,
  completionTriggerCharacters: ['.', '>'],
  supportsValueFormattingOptions: true,
  supportsExceptionInfoRequest: true,
  supportsCancelRequest: true,
  supportsSetVariable: true,
};

/** A handler returns the body of its response, or throws. */
export type Handlers = Record<string, ((args: never) => unknown) | undefined>;

type Extra<Name extends keyof ExtraRequests> = (
  args: ExtraRequests[Name]['args'],
) => ExtraRequests[Name]['body'] | void;

/** The requests that need a counterexample. */
export function replayHandlers(replay: Replay, client: Client): Handlers {
  const { trace, variables, breakpoints } = replay;
  const explaining = new Explaining(replay);

  const extra: { [Name in keyof ExtraRequests]: Extra<Name> } = {
    stepBackIn: ({ threadId }) => replay.step('stepBackIn', threadId),
    stepBackOut: ({ threadId }) => replay.step('stepBackOut', threadId),
    explanation: () => explaining.explanation(),
    stepToCause: (args) => explaining.stepToCause(args),
    position: () => ({ stop: replay.now.index, isAtFailure: replay.now.kind === 'failure' }),
    goToStop: ({ stop }) => replay.goTo(stop),
    why: (args) => explaining.why(args),
    history: (args) => explaining.history(args),
    traceRows: (args) => explaining.traceRows(args),
    picture: (args) => explaining.picture(args),
    inlineValues: ({ frameId, path }) => {
      const entry = replay.entry(frameId);
      const values = client.fileAt(trace, path) === entry.file ? inlineValues(trace, entry) : [];
      return { values: values.map(({ line, text }) => ({ line: client.toLine(line), text })) };
    },
    expressionAt: ({ frameId, path, line, column }) => {
      const [entry, first] = [replay.entry(frameId), client.firstColumn];
      const range =
        client.fileAt(trace, path) === entry.file && expressionAt(trace, entry, client.fromLine(line), column - first);
      return range ? { range: { start: range.start + first, end: range.end + first } } : {};
    },
  };

  return {
    ...extra,
    configurationDone: () => replay.start(),
    next: ({ threadId }: Dap.NextArguments) => replay.step('stepOver', threadId),
    stepIn: ({ threadId }: Dap.StepInArguments) => replay.step('stepIn', threadId),
    stepOut: ({ threadId }: Dap.StepOutArguments) => replay.step('stepOut', threadId),
    stepBack: ({ threadId }: Dap.StepBackArguments) => replay.step('stepBack', threadId),
    continue: () => {
      replay.continue();
      return { allThreadsContinued: true };
    },
    reverseContinue: () => replay.reverseContinue(),
    pause: () => undefined,
    restartFrame: ({ frameId }: Dap.RestartFrameArguments) => replay.restartFrame(frameId),
    gotoTargets: (args: Dap.GotoTargetsArguments) => ({ targets: replay.gotoTargets(args) }),
    goto: ({ targetId }: Dap.GotoArguments) => replay.goTo(targetId - 1),

    setBreakpoints: (args: Dap.SetBreakpointsArguments) => ({ breakpoints: breakpoints.setLines(args) }),
    setFunctionBreakpoints: (args: Dap.SetFunctionBreakpointsArguments) => ({
      breakpoints: breakpoints.setFunctions(args),
    }),
    setDataBreakpoints: (args: Dap.SetDataBreakpointsArguments) => ({ breakpoints: breakpoints.setData(args) }),
    setExceptionBreakpoints: () => undefined,
    dataBreakpointInfo: ({ variablesReference, name, frameId }: Dap.DataBreakpointInfoArguments) =>
      breakpoints.describeData(
        name,
        variablesReference
          ? variables.child(variablesReference, name)
          : attempt(() => trace.evaluate(name, replay.entry(frameId))),
      ),

    threads: () => ({ threads: replay.threads() }),
    stackTrace: (args: Dap.StackTraceArguments) => replay.stackTrace(args),
    exceptionInfo: () => replay.exceptionInfo(),
    scopes: ({ frameId }: Dap.ScopesArguments) => ({ scopes: variables.scopes(replay.entry(frameId)) }),
    variables: (args: Dap.VariablesArguments) => ({ variables: variables.list(args) }),
    evaluate: (args: Dap.EvaluateArguments) =>
      explaining.inConsole(args) ?? variables.evaluate(args, replay.entry(args.frameId)),
    completions: ({ frameId, text, line, column }: Dap.CompletionsArguments) => {
      const typed = text.split('\n')[line === undefined ? 0 : client.fromLine(line) - 1] ?? '';
      const { items, length } = complete(trace, replay.entry(frameId), typed.slice(0, column - client.firstColumn));
      return { targets: items.map(({ label, kind, type }) => ({ label, type: kind, detail: type, length })) };
    },
  };
}
