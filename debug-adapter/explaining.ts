import { basename } from 'node:path';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { countBelow } from '../core/model/collections';
import type { ExtraRequests } from '../core/model/debug-requests';
import type { CauseStep } from '../core/model/explanation';
import { UserError } from '../core/model/user-error';
import { CallTree } from '../core/explain/call-tree';
import { historyOf, originOf } from '../core/explain/origins';
import { pictureAt } from '../core/explain/picture';
import type { Place } from '../core/trace/values';
import type { Replay } from './replay';

type Args<Name extends keyof ExtraRequests> = ExtraRequests[Name]['args'];
type Body<Name extends keyof ExtraRequests> = ExtraRequests[Name]['body'];

const mostShown = 200;

/** Answers the questions about a counterexample as a whole, and about where its values come from. */
export class Explaining {
  #tree: CallTree | undefined;

  constructor(private readonly replay: Replay) {}

  explanation(): Body<'explanation'> {
    return this.replay.explainer.explain();
  }

  stepToCause({ direction }: Args<'stepToCause'>): void {
    const { explainer, now, trace } = this.replay;
    const { stops } = explainer;
    const next = stops[direction > 0 ? countBelow(stops, now.index + 1) : countBelow(stops, now.index) - 1];
    const start = trace.timeline.previousInFrame(trace.timeline.failure);
    // The failing line begins where the failure is, as far as the eye can tell.
    const isSame = next === start?.index && now.kind === 'failure' && start?.line === now.line;
    this.replay.goTo((isSame ? stops[countBelow(stops, next ?? 0) - 1] : next) ?? now.index);
  }

  why(args: Args<'why'>): Body<'why'> {
    const { place, step } = this.#subject(args);
    const chain = originOf(this.replay.trace, this.replay.explainer.describer, place, step);
    const origin = chain.at(-1);
    if (!origin) throw new UserError(`Nothing has written ${args.expression} yet, as far as the trace shows.`);
    this.replay.goTo(origin.stop);
    return { chain };
  }

  history(args: Args<'history'>): Body<'history'> {
    return {
      changes: historyOf(
        this.replay.trace,
        this.replay.explainer.describer,
        this.#subject(args).place,
        args.expression,
      ),
    };
  }

  /** `why x` and `history x` in the console. Gives nothing for other text. */
  inConsole({ expression: text, frameId, context }: Dap.EvaluateArguments): Dap.EvaluateResponse['body'] | undefined {
    const [, verb, expression = ''] =
      (context === 'repl' && /^\s*(why|history)\s+((?:\*\S|[\w($]).*)/s.exec(text)) || [];
    if (!verb) return undefined;
    const found =
      verb === 'why' ? this.why({ expression, frameId }).chain : this.history({ expression, frameId }).changes;
    const describe = ({ file, line, text: own }: CauseStep): string => `${basename(file)}:${line}  ${own}`;
    return {
      result: found.map(describe).join(verb === 'why' ? '\n← ' : '\n') || `${expression} is never written.`,
      variablesReference: 0,
    };
  }

  traceRows(query: Args<'traceRows'>): Body<'traceRows'> {
    return (this.#tree ??= new CallTree(this.replay.trace, this.replay.explainer.stops)).page(
      { ...query, count: Math.min(query.count, mostShown) },
      this.replay.now,
    );
  }

  picture({ frameId }: Args<'picture'>): Body<'picture'> {
    return pictureAt(this.replay.trace, this.replay.entry(frameId));
  }

  #subject({ expression, frameId, variablesReference, name }: Args<'why'>): { place: Place; step: number } {
    const { trace, variables } = this.replay;
    const entry = this.replay.entry(frameId);
    const child = variablesReference && name !== undefined ? variables.child(variablesReference, name) : undefined;
    const place = child ?? trace.evaluate(expression, entry);
    if (place.kind !== 'place')
      throw new UserError(`${expression} is not stored anywhere. Ask about a variable, a member or an element.`);
    return { place, step: (child && variables.stepOf(variablesReference ?? 0, name ?? '')) ?? entry.step };
  }
}
