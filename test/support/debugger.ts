import { spawn } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { inject, onTestFinished } from 'vitest';
import { resultsAs } from './cbmc';
import { folderWith, root } from './files';

/** A session with the built adapter, over its standard input and output. */
export class Debugger {
  client = new DebugClient('', '', 'proofscope');
  output = [];
  stop;

  constructor(cwd = root) {
    this.process = spawn(process.execPath, [join(root, 'dist/cli.js'), 'dap'], {
      cwd,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.client.connect(this.process.stdout, this.process.stdin);
    this.client.on('output', ({ body }) => this.output.push(body.output.trimEnd()));
    onTestFinished(() => void this.process.kill());
  }

  async request(command, args = {}) {
    return (await this.client.send(command, args)).body;
  }

  event(name) {
    return new Promise((resolve) => this.client.once(name, ({ body }) => resolve(body)));
  }

  async launch(args, options = {}) {
    await this.request('initialize', { adapterID: 'proofscope', ...options });
    await Promise.all([this.event('initialized'), this.request('launch', args)]);
    await this.move('configurationDone');
    return this;
  }

  /** Sends a request that leads to a stop, and gives that as `reason function:line`. */
  async move(command, args = {}) {
    const [stop] = await Promise.all([
      this.event('stopped'),
      this.request(command, { threadId: this.stop?.threadId, ...args }),
    ]);
    this.stop = stop;
    this.frames = (await this.request('stackTrace', { threadId: stop.threadId })).stackFrames;
    return this.place;
  }

  get place() {
    return `${this.stop.reason} ${this.stack[0]}`;
  }

  get stack() {
    return this.frames.map(({ name, line }) => `${name}:${line}`);
  }

  async moves(...commands) {
    const places = [];
    for (const command of commands) places.push(await this.move(command));
    return places;
  }

  /** The text of a value, or `error: ` and the message. */
  evaluate(expression, frame = 0, more = {}) {
    return this.request('evaluate', { expression, frameId: this.frames[frame].id, context: 'watch', ...more }).then(
      ({ result }) => result,
      ({ message }) => `error: ${message}`,
    );
  }

  async values(...expressions) {
    return Object.fromEntries(await Promise.all(expressions.map(async (text) => [text, await this.evaluate(text)])));
  }

  async children({ variablesReference }, page = {}) {
    return (await this.request('variables', { variablesReference, ...page })).variables;
  }

  async expand(expression, page = {}) {
    return this.children(await this.request('evaluate', { expression, frameId: this.frames[0].id }), page);
  }

  async scope(name, frame = 0) {
    const { scopes } = await this.request('scopes', { frameId: this.frames[frame].id });
    return scopes.find((scope) => scope.name === name);
  }

  async variables(name = 'Locals', frame = 0) {
    return asRecord(await this.children(await this.scope(name, frame)));
  }

  /** Each breakpoint is a line, the name in a `// @name` marker, or the protocol's object with either. */
  async breakAt(...breakpoints) {
    const wanted = breakpoints.map((one) => (typeof one === 'object' ? one : { line: one }));
    const resolved = wanted.map((one) => ({ ...one, line: this.line(one.line) }));
    return (await this.request('setBreakpoints', { source: { path: this.file }, breakpoints: resolved })).breakpoints;
  }

  line(marker) {
    if (typeof marker === 'number') return marker;
    const line = this.source.split('\n').findIndex((text) => text.endsWith(`// @${marker}`)) + 1;
    if (line === 0) throw new Error(`There is no marker @${marker}.`);
    return line;
  }

  /** Goes back to the last time that a line was about to run. */
  async backTo(marker) {
    await this.breakAt(marker);
    await this.move('reverseContinue');
    await this.breakAt();
    if (this.frames[0].line !== this.line(marker)) throw new Error(`Stopped at ${this.place}, not at @${marker}.`);
    return this;
  }
}

export const asRecord = (variables) => Object.fromEntries(variables.map(({ name, value }) => [name, value]));

/** Verifies a program with the real CBMC and opens its counterexample. */
export async function debug(
  source,
  { name = 'main.c', args = [], files = {}, keepSource = true, format = inject('format') ?? 'xml', ...launch } = {},
) {
  const folder = folderWith({ [name]: source, ...files });
  const results = await resultsAs(format, folder, name, ['--unwind', '40', ...args]);
  const file = join(folder, name);
  const session = Object.assign(new Debugger(folder), { file, folder, results, source: readFileSync(file, 'utf8') });
  if (!keepSource) rmSync(file);
  return session.launch({ results, cwd: folder, ...launch });
}
