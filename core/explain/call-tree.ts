import { basename } from 'node:path';
import { countBelow, getOrCreate } from '../model/collections';
import type { RowPage, RowQuery, TraceRow } from '../model/trace-view';
import type { Statement } from '../source/outline';
import type { Line } from '../program/lines';
import { Column } from '../model/steps';
import type { Stop } from '../trace/timeline';
import type { Trace } from '../languages/inspector';
import { codeAt } from './places';

const kinds = ['line', 'call', 'loop', 'round', 'failure'] as const;
const [line, call, loop, round, failure] = [0, 1, 2, 3, 4];
const mostChanges = 6;

interface Open {
  node: number;
  frame: Stop['frame'];
  /** For a loop and its rounds. */
  head?: Line;
}

/** A trace as a tree of calls, loops, rounds and lines. Its nodes are in columns, each before those that it holds. */
export class CallTree {
  readonly #kinds = new Column();
  readonly #stops = new Column();
  readonly #depths = new Column();
  /** The first node after all that a node holds. */
  readonly #ends = new Column();
  /** Of a round, its number; of a loop, how many it has. */
  readonly #counts = new Column();
  readonly #unfolded = new Set<number>();
  readonly #bodies = new Map<Line, Set<Statement>>();
  #shown: { key: string; nodes: Int32Array } | undefined;

  /** @param relevant the indexes of the stops that matter */
  constructor(
    private readonly trace: Pick<Trace, 'timeline' | 'path' | 'language' | 'assignmentsBetween'>,
    private readonly relevant: readonly number[],
  ) {
    const { timeline } = trace;
    const open: Open[] = [];
    for (let index = 0; index < timeline.length; index++) {
      const stop = timeline.at(index);
      if (stop.kind !== 'return') this.#place(stop, open);
    }
    while (open.length > 0) this.#close(open);
  }

  page({ search, relevantOnly, toggle, reveal, start, count }: RowQuery, now: Stop): RowPage {
    const current = this.#stops.countBelow(now.index + 1) - 1;
    if (toggle !== undefined && !this.#unfolded.delete(toggle)) this.#unfolded.add(toggle);
    const unfolded = this.#unfolded.size;
    for (let node = 0; reveal && node < current; node = this.#ends.at(node) > current ? node + 1 : this.#ends.at(node))
      if (this.#ends.at(node) > current) this.#unfolded.add(node);
    const key = JSON.stringify([search, relevantOnly]);
    if (toggle !== undefined || unfolded !== this.#unfolded.size || this.#shown?.key !== key)
      this.#shown = { key, nodes: this.#list(search.trim().toLowerCase(), relevantOnly) };

    const { nodes } = this.#shown;
    const position = countBelow(nodes, current + 1) - 1;
    const isWithin = this.#ends.at(nodes[position] ?? -1) > current;
    const first = Math.max(0, Math.min(reveal && isWithin ? position - (count >> 1) : start, nodes.length - count));
    const rows = [...nodes.subarray(first, first + count)].map((node) => this.#describe(node, !!search.trim()));
    return { total: nodes.length, start: first, rows, current: isWithin ? position : undefined, stop: now.index };
  }

  #place(stop: Stop, open: Open[]): void {
    const { timeline } = this.trace;
    const callers: Stop[] = [];
    const isOpen = ({ frame }: Stop): boolean => open.findLast((one) => one.frame.id <= frame.id)?.frame === frame;
    let within: Stop | undefined = stop;
    for (; within && !isOpen(within); within = timeline.callOf(within.frame)) callers.unshift(within);
    while (open.length > 0 && open.at(-1)?.frame !== within?.frame) this.#close(open);
    for (const { frame } of callers) open.push({ node: this.#add(call, stop, open), frame });

    for (
      let top = open.at(-1);
      top?.head && top.head !== stop.line && !this.#holds(top.head, stop.line);
      top = open.at(-1)
    )
      this.#close(open);
    if (stop.kind === 'line' && this.#holds(stop.line, stop.line)) {
      if (open.at(-1)?.head === stop.line) this.#close(open);
      else open.push({ node: this.#add(loop, stop, open), frame: stop.frame, head: stop.line });
      const own = open.at(-1)?.node ?? 0;
      const next = timeline.nextInFrame(stop);
      // The last test of a loop begins no round.
      if (next && (next.line === stop.line || this.#holds(stop.line, next.line)))
        this.#counts.set(own, this.#counts.at(own) + 1);
      else return void this.#add(line, stop, open);
      open.push({ node: this.#add(round, stop, open, this.#counts.at(own)), frame: stop.frame, head: stop.line });
    }
    this.#add(stop.kind === 'failure' ? failure : line, stop, open);
  }

  /** Whether a line is in the loop that another heads. A `do` loop is tested at its end, and is not folded. */
  #holds(head: Line, inner: Line): boolean {
    const body = getOrCreate(this.#bodies, head, () => {
      const heads = head.statements?.filter(({ kind }) => kind === 'loop') ?? [];
      const found = new Set(heads.flatMap(({ successors }) => successors));
      const leadsBack = new Set(heads);
      for (const statement of found)
        if (statement.first >= head.number && !heads.includes(statement))
          for (const next of statement.successors) found.add(next);
      for (let size = 0; size < leadsBack.size;) {
        size = leadsBack.size;
        for (const statement of found)
          if (statement.first >= head.number && statement.successors.some((next) => leadsBack.has(next)))
            leadsBack.add(statement);
      }
      return [...leadsBack].some(({ first }) => first > head.number) ? leadsBack : new Set();
    });
    return !!inner.statements?.some((statement) => body.has(statement));
  }

  #add(kind: number, stop: Stop, open: Open[], count = 0): number {
    this.#kinds.push(kind);
    this.#stops.push(stop.index);
    this.#depths.push(open.length);
    this.#counts.push(count);
    this.#ends.push(this.#kinds.length);
    return this.#kinds.length - 1;
  }

  #close(open: Open[]): void {
    this.#ends.set(open.pop()?.node ?? 0, this.#kinds.length);
  }

  #list(search: string, relevantOnly: boolean): Int32Array {
    const { timeline } = this.trace;
    const listed = new Column();
    const matching = new Map<unknown, boolean>();
    const matches = (node: number): boolean => {
      const [kind, stop] = [this.#kinds.at(node), timeline.at(this.#stops.at(node))];
      const isFound = (): boolean => `${this.#textOf(node, stop)} ${placeOf(stop)}`.toLowerCase().includes(search);
      return (
        kind !== loop && kind !== round && getOrCreate(matching, kind === call ? stop.frame.callee : stop.line, isFound)
      );
    };
    for (let node = 0; node < this.#kinds.length;) {
      const isWanted = !relevantOnly || this.#isRelevant(node);
      if (isWanted && (!search || matches(node))) listed.push(node);
      node = isWanted && (search || this.#unfolded.has(node)) ? node + 1 : this.#ends.at(node);
    }
    return listed.view();
  }

  #isRelevant(node: number): boolean {
    const stops = this.relevant;
    const end = this.#ends.at(node) < this.#stops.length ? this.#stops.at(this.#ends.at(node)) : Infinity;
    return (stops[countBelow(stops, this.#stops.at(node))] ?? Infinity) < end;
  }

  #textOf(node: number, stop: Stop): string {
    const kind = this.#kinds.at(node);
    if (kind === call) return this.trace.language.callText(stop.frame.callee);
    if (kind === round && this.#isAnyRound(stop)) return 'Some round';
    return kind === round ? `Round ${this.#counts.at(node)}` : codeAt(stop) || `Line ${stop.line.number}`;
  }

  /** Whether the run of a loop's head goes, by the loop's contract, to a round that stands for any. */
  #isAnyRound(stop: Stop): boolean {
    const { timeline, path } = this.trace;
    const end = (timeline.nextInFrame(stop) ?? timeline.failure).tick;
    for (let tick = stop.tick; tick < end; tick++) if (path.instructionAt(tick).havocs) return true;
    return false;
  }

  /** A loop under contract has its first round, and then one that stands for all others. */
  #countOf(node: number): string {
    const count = this.#counts.at(node);
    for (let inner = node + 1; count <= 2 && inner < this.#ends.at(node); inner = this.#ends.at(inner))
      if (this.#isAnyRound(this.trace.timeline.at(this.#stops.at(inner)))) return 'by its invariant';
    return `${count.toLocaleString('en')} ${count === 1 ? 'round' : 'rounds'}`;
  }

  #describe(node: number, isFlat: boolean): TraceRow {
    const { timeline } = this.trace;
    const [kind, stop] = [this.#kinds.at(node), timeline.at(this.#stops.at(node))];
    const isGroup = kind === call || kind === loop || kind === round;
    return {
      id: node,
      kind: kinds[kind] ?? 'line',
      depth: isFlat ? 0 : this.#depths.at(node),
      stop: stop.index,
      text: this.#textOf(node, stop),
      place: kind === round ? '' : placeOf(stop),
      changes: kind === line ? this.#changesAt(stop) : [],
      detail: kind === loop ? this.#countOf(node) : undefined,
      isOpen: isGroup && !isFlat ? this.#unfolded.has(node) : undefined,
      isRelevant: this.#isRelevant(node),
    };
  }

  /** What the line itself changes: before its first call, and after its last. */
  #changesAt(stop: Stop): string[] {
    const { trace } = this;
    const { timeline } = trace;
    const next = timeline.nextInFrame(stop);
    const resumed = next && next.index > stop.index + 1 ? timeline.at(next.index - 1) : undefined;
    const spans = [
      [stop, timeline.at(stop.index + 1)],
      ...(next && resumed?.frame === stop.frame ? [[resumed, next]] : []),
    ] as [Stop, Stop][];
    const changes = new Map<string, string>();
    for (const [from, to] of spans) {
      for (const { name, text } of trace.assignmentsBetween(from, to)) {
        if (changes.size === mostChanges) return [...changes.values(), '…'];
        changes.set(name, `${name} = ${text}`);
      }
    }
    return [...changes.values()];
  }
}

const placeOf = ({ line: { file, number } }: Stop): string => `${basename(file.path)}:${number}`;
