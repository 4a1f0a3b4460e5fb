import { resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { DebugSession, Event, Response } from '@vscode/debugadapter';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { messageOf, UserError } from '../core/model/user-error';
import { ExpressionError } from '../core/model/expression';
import { Client } from './client';
import { launch, type LaunchArguments, meansOf } from './launch';
import { replaying } from './replaying';
import { capabilities, type Handlers } from './requests';

const progressId = 'launch';
const questionId = 'question';
const progressIntervalMs = 200;

/** Speaks the Debug Adapter Protocol: routes requests, and turns what their handlers throw into responses. */
class Session extends DebugSession {
  /** Events wait here during a request, as clients expect a stop only after the response that leads to it. */
  #heldEvents: Event[] | undefined;
  readonly #client = new Client((name, body) => {
    if (this.#heldEvents) this.#heldEvents.push(new Event(name, body));
    else this.sendEvent(new Event(name, body));
  });
  readonly #abort = new AbortController();
  #question: AbortController | undefined;
  #launching: { seq: number; handlers: Promise<Handlers> } | undefined;

  protected override dispatchRequest(request: Dap.Request): void {
    void this.#answer(request);
  }

  async #answer(request: Dap.Request): Promise<void> {
    const response: Dap.Response = new Response(request);
    let events: Event[] = [];
    try {
      const handler = await this.#handlerFor(request);
      events = this.#heldEvents = [];
      const body = handler((request.arguments ?? {}) as never);
      this.#heldEvents = undefined;
      response.body = await body;
    } catch (error) {
      this.#heldEvents = undefined;
      Object.assign(response, this.#refusal(request, error));
    }
    this.sendResponse(response);
    for (const event of events) this.sendEvent(event);
    if (request.command === 'disconnect') this.shutdown();
  }

  async #handlerFor({ command, seq }: Dap.Request): Promise<(args: never) => unknown> {
    const always: Handlers = {
      initialize: (args: Dap.InitializeRequestArguments) => {
        this.#client.options = args;
        return capabilities;
      },
      launch: (args: LaunchArguments) => this.#launch(seq, args),
      cancel: (args: Dap.CancelArguments) => {
        if (args.progressId === progressId || args.requestId === this.#launching?.seq) this.#abort.abort();
        if (args.progressId === questionId) this.#question?.abort();
      },
      disconnect: () => this.#abort.abort(),
    };
    const handlers = Object.hasOwn(always, command) ? always : await this.#launching?.handlers;
    const handler = handlers && Object.hasOwn(handlers, command) && handlers[command];
    if (handler) return handler;
    throw new UserError(
      handlers
        ? `The request "${command}" is not supported.`
        : `The request "${command}" cannot be served before a launch.`,
    );
  }

  #refusal({ command }: Dap.Request, error: unknown): Partial<Dap.ErrorResponse> {
    if (command === 'launch' && this.#abort.signal.aborted) return { success: false, message: 'cancelled' };
    const isExpected = error instanceof UserError || error instanceof ExpressionError;
    const message = isExpected ? messageOf(error) : `The request "${command}" failed: ${messageOf(error)}`;
    // Braces in a format would be taken for placeholders.
    const details = {
      id: 1,
      format: message.includes('{') ? '{text}' : message,
      variables: { text: message },
      showUser: command === 'launch',
    };
    return { success: false, message, body: { error: details } };
  }

  async #launch(seq: number, args: LaunchArguments): Promise<void> {
    if (this.#launching) throw new UserError('A session debugs one counterexample. Start another session.');
    this.#launching = { seq, handlers: this.#open(args) };
    await this.#launching.handlers;
    this.#client.send('initialized');
  }

  async #asking<T>(title: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const progress = (event: string, body: object = {}): void => {
      if (this.#client.options.supportsProgressReporting)
        this.sendEvent(new Event(event, { progressId: questionId, ...body }));
    };
    const { signal } = (this.#question = new AbortController());
    progress('progressStart', { title, cancellable: true });
    try {
      return await work(AbortSignal.any([signal, this.#abort.signal]));
    } catch (error) {
      throw signal.aborted ? new UserError('The question was stopped.') : error;
    } finally {
      progress('progressEnd');
    }
  }

  async #open(args: LaunchArguments): Promise<Handlers> {
    const client = this.#client;
    const progress = (event: string, body: object = {}): void => {
      if (client.options.supportsProgressReporting) this.sendEvent(new Event(event, { progressId, ...body }));
    };
    let reportedAt = performance.now();
    progress('progressStart', { title: 'Opening the counterexample', cancellable: true, percentage: 0 });
    try {
      const failure = await launch(args, {
        signal: this.#abort.signal,
        log: (text) => client.log(text),
        onActivity: (message) => progress('progressUpdate', { message }),
        onProgress: (fraction) => {
          if (performance.now() - reportedAt < progressIntervalMs) return;
          reportedAt = performance.now();
          progress('progressUpdate', { percentage: Math.floor(100 * fraction) });
        },
      });
      for (const caveat of failure.caveats) client.log(caveat, 'important');
      const { stopAt = 'failure' } = args;
      if ('path' in failure) return (await import('./walk-requests')).walkHandlers(failure, stopAt, client);
      return replaying(failure, stopAt, client, {
        base: resolve(args.cwd ?? ''),
        options: meansOf(args),
        shrink: args.shrink,
        showInternals: args.showInternals,
        withProgress: (title, work) => this.#asking(title, work),
      });
    } finally {
      progress('progressEnd');
    }
  }
}

export function serve(): void {
  // A trace is laid and sliced once, by cold code. With less inlined, V8 has that optimised sooner.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=250');
  new Session().start(process.stdin, process.stdout);
}
