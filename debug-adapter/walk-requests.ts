import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { symbolicEvent } from '../core/model/debug-requests';
import type { PathStep } from '../core/model/proof-graph';
import { UserError } from '../core/model/user-error';
import { canonical, type Client } from './client';
import type { Handlers } from './requests';
import { type SymbolicFailure, threadId, Walk } from './walk';

const isPlain = ({ condition, hitCondition, logMessage }: Partial<Dap.SourceBreakpoint>): boolean =>
  !condition && !hitCondition && !logMessage;

export function walkHandlers(failure: SymbolicFailure, stopAt: 'failure' | 'entry', client: Client): Handlers {
  const walk = new Walk(failure, client);
  const start = (): void => walk.goTo(stopAt === 'entry' ? 0 : walk.last, 'entry');
  const each = (names: string[], handler: Handlers[string]): Handlers =>
    Object.fromEntries(names.map((name) => [name, handler]));
  return {
    configurationDone: () => {
      client.send(symbolicEvent);
      start();
    },
    restart: start,
    ...each(['next', 'stepIn', 'stepOut'], () => walk.step(1)),
    ...each(['stepBack', 'stepBackIn', 'stepBackOut'], () => walk.step(-1)),
    ...each(['pause', 'setExceptionBreakpoints', 'inlineValues', 'expressionAt'], () => ({})),
    ...each(['why', 'history', 'explanation', 'stepToCause', 'gotoTargets'], () => {
      throw new UserError(
        'A symbolic proof has no concrete writes to follow. Its graph and its path constraints say why it fails.',
      );
    }),
    continue: () => {
      walk.travel(1);
      return { allThreadsContinued: true };
    },
    reverseContinue: () => walk.travel(-1),
    restartFrame: () => walk.goTo(0, 'restart'),
    setBreakpoints: ({ source, breakpoints = [] }: Dap.SetBreakpointsArguments) => {
      const file = canonical(source.path ?? '');
      const wanted = breakpoints.map((one) => ({
        isPlain: isPlain(one),
        fits: ({ node: { location } }: PathStep) =>
          location?.line === client.fromLine(one.line) && canonical(location.file) === file,
      }));
      return { breakpoints: walk.setBreakpoints(file, wanted) };
    },
    setFunctionBreakpoints: ({ breakpoints }: Dap.SetFunctionBreakpointsArguments) => {
      const wanted = breakpoints.map((one) => ({
        isPlain: isPlain(one),
        fits: ({ node }: PathStep) => `::${node.function}`.endsWith(`::${one.name}`),
      }));
      return { breakpoints: walk.setBreakpoints('', wanted) };
    },
    setDataBreakpoints: ({ breakpoints }: Dap.SetDataBreakpointsArguments) => ({
      breakpoints: breakpoints.map(() => ({ verified: false })),
    }),
    dataBreakpointInfo: () => ({ dataId: null, description: 'A symbolic proof has no writes to stop at.' }),
    completions: () => ({ targets: [] }),
    threads: () => ({ threads: [{ id: threadId, name: `Path to node ${failure.path.at(-1)?.node.id}` }] }),
    stackTrace: async ({ startFrame = 0, levels }: Dap.StackTraceArguments) => {
      const all = await walk.stackTrace();
      return { stackFrames: all.slice(startFrame, levels ? startFrame + levels : undefined), totalFrames: all.length };
    },
    scopes: async ({ frameId }: Dap.ScopesArguments) => ({ scopes: await walk.scopes(frameId) }),
    variables: ({ variablesReference }: Dap.VariablesArguments) => ({ variables: walk.variables(variablesReference) }),
    evaluate: (args: Dap.EvaluateArguments) => walk.evaluate(args),
    exceptionInfo: () => walk.exceptionInfo(),
  };
}
