import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { UserError } from '../core/model/user-error';
import type { Explainer } from '../core/explain/explainer';
import type { Part } from '../core/trace/language';
import type { Moment } from '../core/trace/timeline';
import type { Stop } from '../core/trace/timeline';
import type { Trace } from '../core/languages/inspector';
import type { Value } from '../core/trace/values';

/** Something that can be opened. Its contents are worked out only when it is. */
interface Container {
  named?: () => Shown[];
  indexed?: { count: number; at(index: number): Shown | undefined };
}

/** An input is shown as it was when it was chosen, and dimmed if it does not matter. */
type Shown = Part & { step?: number; isAside?: boolean };

/** The most elements that one response holds, for a client that asks for all of a huge array. */
const largestPage = 10_000;

/** The values that the editor can ask about while the replay is at one stop. */
export class Variables {
  readonly #containers = new Map<number, Container>();
  #lastReference = 0;

  constructor(
    private readonly trace: Pick<Trace, 'heap' | 'localsAt' | 'globalsAt' | 'evaluate' | 'present'>,
    private readonly explainer: Pick<Explainer, 'inputs' | 'isRelevant' | 'nameOf'>,
    private now: Stop,
  ) {}

  moveTo(stop: Stop): void {
    this.now = stop;
    this.#containers.clear();
  }

  scopes(moment: Moment): Dap.Scope[] {
    const { trace } = this;
    const heap = trace.heap.listedAt(moment.step);
    const scope = (name: string, container: Container): Dap.Scope => ({
      name,
      variablesReference: this.#add(container),
      expensive: false,
    });
    return [
      // The editor unfolds the first scope that is not expensive, which should be the locals.
      { ...scope('Inputs', { named: () => this.#inputs() }), expensive: true },
      { ...scope('Locals', { named: () => trace.localsAt(moment) }), presentationHint: 'locals' },
      scope('Globals', { named: () => trace.globalsAt(moment) }),
      { ...scope('Heap', { indexed: heap }), indexedVariables: heap.count > 100 ? heap.count : undefined },
    ];
  }

  list({ variablesReference, filter, start = 0, count, format }: Dap.VariablesArguments): Dap.Variable[] {
    const container = this.#get(variablesReference);
    const { named, indexed } = container;
    const page = (length: number): number => Math.max(0, Math.min(count || largestPage, largestPage, length - start));
    // A sparse array lists its known elements by name, which is the useful answer to a request for everything.
    const wantsIndexed = filter === 'indexed' || (!filter && (!named || count !== undefined || start > 0));
    let parts: (Shown | undefined)[];
    if (indexed && wantsIndexed)
      parts = Array.from({ length: page(indexed.count) }, (_, index) => indexed.at(start + index));
    else parts = filter === 'indexed' ? [] : (named?.() ?? []).slice(start, count ? start + count : undefined);
    return parts.flatMap((part) =>
      part
        ? {
            name: part.name,
            evaluateName: part.step === undefined ? part.path : undefined,
            ...this.#describe(part, format),
          }
        : [],
    );
  }

  evaluate({ expression, format }: Dap.EvaluateArguments, moment: Moment): Dap.EvaluateResponse['body'] {
    // VS Code has no switch for hexadecimal, so the suffix of its C++ debugger is taken.
    const [, path = '', suffix] = /^(.*?)(,\s*[xh])?$/s.exec(expression.trim()) ?? [];
    const part = { name: path, path, value: this.trace.evaluate(path, moment) };
    const { value, ...rest } = this.#describe(part, suffix ? { hex: true } : format);
    return { result: value, ...rest };
  }

  child(reference: number, name: string): Value | undefined {
    return this.#part(reference, name)?.value;
  }

  /** The expression for a child, if that is an input or a part of one. */
  inputAt(reference: number, name: string): string | undefined {
    const part = this.#part(reference, name);
    return part?.step === undefined ? undefined : part.path;
  }

  /** The step at which a child is shown, unless that is the current one. */
  stepOf(reference: number, name: string): number | undefined {
    return this.#part(reference, name)?.step;
  }

  #inputs(): Shown[] {
    const counts = new Map<string, number>();
    const all = this.explainer.inputs.map((input) => {
      const own = this.explainer.nameOf(input);
      const count = counts.set(own, (counts.get(own) ?? 0) + 1).get(own);
      const name = count === 1 ? own : `${own} (${count})`;
      return {
        name,
        path: own,
        value: input.value,
        step: input.step,
        isAside: !this.explainer.isRelevant(input),
      };
    });
    return all.sort((a, b) => Number(a.isAside) - Number(b.isAside)).slice(0, largestPage);
  }

  #part(reference: number, name: string): Shown | undefined {
    const { named, indexed } = this.#get(reference);
    const index = /^\[(\d+)\]$/.exec(name)?.[1];
    if (index && indexed) return indexed.at(Number(index));
    const parts =
      named?.() ?? Array.from({ length: Math.min(indexed?.count ?? 0, largestPage) }, (_, i) => indexed?.at(i));
    return parts.find((part) => part?.name === name);
  }

  #describe({ value, path, step, isAside }: Shown, format: Dap.ValueFormat | undefined): Omit<Dap.Variable, 'name'> {
    const { trace, now } = this;
    const { text, type, members, elements } = trace.present(value, {
      step: step ?? now.step,
      stop: step === undefined ? now : undefined,
      hex: format?.hex,
    });
    const container: Container = {
      named: members && (() => members(path).map((part) => ({ ...part, step }))),
      indexed: elements && { count: elements.count, at: (index) => ({ ...elements.at(index, path), step }) },
    };
    return {
      value: text,
      type,
      variablesReference: (members ?? elements?.count) ? this.#add(container) : 0,
      indexedVariables: elements?.count,
      // Beside indexed children, editors ask for named ones only if these are counted.
      namedVariables: elements && members?.(path).length,
      presentationHint: {
        attributes: step === undefined ? ['readOnly'] : [],
        visibility: isAside ? 'internal' : undefined,
      },
    };
  }

  #add(container: Container): number {
    this.#containers.set(++this.#lastReference, container);
    return this.#lastReference;
  }

  #get(reference: number): Container {
    const container = this.#containers.get(reference);
    if (!container) throw new UserError('That value belongs to an earlier stop. Ask for the scopes again.');
    return container;
  }
}
