import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { PathStep, SymbolicFrame, SymbolicState, SymbolicValue } from '../core/model/proof-graph';
import { UserError } from '../core/model/user-error';
import { isFile } from '../core/source/locator';
import type { Client } from './client';

/** A way through a symbolic proof, from its root to a leaf. */
export interface SymbolicFailure {
  path: PathStep[];
  caveats: string[];
  stateAt(node: number): Promise<SymbolicState | undefined>;
}

export const threadId = 1;

/** Debugs a symbolic proof node by node. One edge may be hundreds of rewrites, and nothing lies between. */
export class Walk {
  #index = 0;
  readonly #states = new Map<number, Promise<SymbolicState | undefined>>();
  readonly #containers: SymbolicValue[][] = [];
  /** The indexes at which to stop, by file; those of function breakpoints under no file. */
  readonly #breakpoints = new Map<string, number[]>();

  constructor(
    private readonly failure: SymbolicFailure,
    private readonly client: Client,
  ) {}

  get last(): number {
    return this.failure.path.length - 1;
  }

  goTo(index: number, reason: string): void {
    this.#index = Math.max(0, Math.min(this.last, index));
    const { text, role } = this.#step.node;
    const failed = { reason: 'exception', description: role === 'failing' ? 'Proof failed' : 'Proof pending', text };
    this.client.send('stopped', {
      ...(this.#index === this.last ? failed : { reason }),
      threadId,
      allThreadsStopped: true,
    });
  }

  step(direction: 1 | -1): void {
    this.goTo(this.#index + direction, 'step');
  }

  travel(direction: 1 | -1): void {
    const ahead = [...this.#breakpoints.values()].flat().filter((index) => (index - this.#index) * direction > 0);
    const [nearest] = ahead.sort((a, b) => (a - b) * direction);
    this.goTo(nearest ?? (direction > 0 ? this.last : 0), nearest === undefined ? 'entry' : 'breakpoint');
  }

  setBreakpoints(key: string, wanted: { fits: (step: PathStep) => boolean; isPlain: boolean }[]): Dap.Breakpoint[] {
    const found = wanted.map(({ fits, isPlain }) =>
      this.failure.path.flatMap((step, index) => (isPlain && fits(step) ? index : [])),
    );
    this.#breakpoints.set(key, found.flat());
    return found.map((indexes, position) => ({
      verified: indexes.length > 0,
      message:
        indexes.length > 0
          ? undefined
          : wanted[position]?.isPlain
            ? 'No node of this path is there.'
            : 'A symbolic proof has no values to test or to log.',
    }));
  }

  async stackTrace(): Promise<Dap.StackFrame[]> {
    const { node } = this.#step;
    return (await this.#frames()).map(({ name, location }, index) => {
      const source =
        location && this.client.toSource({ path: location.file, state: isFile(location.file) ? 'current' : 'missing' });
      return {
        id: index + 1,
        name: index === 0 ? `${name && `${name} · `}node ${node.id}${node.text && `: ${node.text}`}` : name,
        source,
        line: location ? this.client.toLine(location.line) : 0,
        column: location ? this.client.firstColumn : 0,
      };
    });
  }

  async scopes(frameId: number): Promise<Dap.Scope[]> {
    const { node, constraints } = this.#step;
    const [state, root] = await Promise.all([this.#stateOf(this.#step), this.#stateOf(this.failure.path[0])]);
    const numbered = (texts: string[]): SymbolicValue[] =>
      texts.map((text, index) => ({ name: String(index + 1), text }));
    const facts = [
      { name: 'node', text: `${node.id} (${this.#index + 1} of ${this.last + 1} on this path)` },
      ...(node.term ? [{ name: 'k', text: node.term }] : []),
      ...(state
        ? [{ name: 'all constraints', text: String(state.constraints.length), parts: numbered(state.constraints) }]
        : []),
    ];
    const scopes = {
      'Path constraints': constraints.length > 0 ? numbered(constraints) : [{ name: 'none', text: 'no split so far' }],
      Locals: (await this.#frames())[frameId - 1]?.locals,
      Inputs: root?.frames[0]?.locals,
      State: facts,
    };
    return Object.entries(scopes).flatMap(([name, values]) =>
      values ? { name, variablesReference: this.#containers.push(values), expensive: false } : [],
    );
  }

  variables(reference: number): Dap.Variable[] {
    return (this.#containers[reference - 1] ?? []).map((value) => this.#describe(value));
  }

  async evaluate({ expression, frameId = 1 }: Dap.EvaluateArguments): Promise<Dap.EvaluateResponse['body']> {
    const [name, ...names] = expression.trim().split(/\.|(?=\[)/);
    const local = (await this.#frames())[frameId - 1]?.locals?.find((one) => one.name === name);
    const found = names.reduce((whole, part) => whole?.parts?.find((one) => one.name === part), local);
    if (!found)
      throw new UserError(
        `${expression} is not known at this node. In a symbolic proof, ask for a local or a part of one.`,
      );
    const { value, type, variablesReference } = this.#describe(found);
    return { result: value, type, variablesReference };
  }

  exceptionInfo(): Dap.ExceptionInfoResponse['body'] {
    const { id, text } = (this.failure.path.at(-1) ?? this.#step).node;
    return { exceptionId: `node ${id}`, description: text, breakMode: 'always' };
  }

  get #step(): PathStep {
    return this.failure.path[this.#index] as PathStep;
  }

  #stateOf(step: PathStep | undefined): Promise<SymbolicState | undefined> {
    const id = step?.node.id ?? -1;
    if (!this.#states.has(id)) this.#states.set(id, this.failure.stateAt(id));
    return this.#states.get(id) ?? Promise.resolve(undefined);
  }

  async #frames(): Promise<SymbolicFrame[]> {
    const { function: name = '', location } = this.#step.node;
    const { frames = [] } = (await this.#stateOf(this.#step)) ?? {};
    return frames.length > 0 ? frames : [{ name, location }];
  }

  #describe({ name, text, type, parts }: SymbolicValue): Dap.Variable {
    const variablesReference = parts?.length ? this.#containers.push(parts) : 0;
    return { name, value: text, type, variablesReference, presentationHint: { attributes: ['readOnly'] } };
  }
}
