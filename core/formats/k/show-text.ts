import type { GraphEdge } from '../../model/proof-graph';
import { infixOfText } from './infix';
import type { KNode, KProof } from './proof';

const nodeLine = /^([ ┃]*)([┌├└])─ (\d+)(?: \(([^()]*)\))?\s*$/;
const armLine = /^([ ┃]*)([┣┗])━━┓(.*)/;
/** The columns by which an arm is indented. */
const armIndent = 3;
const withoutBrackets =
  'The text of "show" has no brackets in its constraints, so operators may group otherwise than they seem to. The folder of the proof has them.';

/** Reads the tree that `kmir show` and `kompass show` print. Gives nothing if there is none. */
export function parseShowText(text: string, id: string): KProof | undefined {
  const tree = new Tree();
  const lines = text.split(/\r\n?|\n/);
  for (const line of lines) tree.take(line);
  const nodes = [...tree.nodes.values()];
  addLeafCells(
    lines.slice(
      Math.max(
        0,
        lines.findIndex((line) => line.startsWith('LEAF <k> CELLS')),
      ),
    ),
    tree.nodes,
  );
  const root = nodes.find(({ marks }) => marks.includes('init')) ?? nodes[0];
  const target = nodes.find(({ marks }) => marks.includes('target'))?.id;
  const sources = new Set(tree.edges.map(({ from }) => from));
  const isWhole =
    nodes.every((node) => node.marks.includes('leaf') || sources.has(node.id)) && tree.openArms.size === 0;
  const damage = isWhole && target !== undefined ? undefined : 'its tree is cut short';
  const caveats = tree.isAmbiguous ? [withoutBrackets] : [];
  return root && { id, root: root.id, target, nodes, edges: tree.edges, subproofs: [], damage, caveats };
}

/** A node's successor is in the same column, or in an arm of its own. */
class Tree {
  readonly nodes = new Map<number, KNode>();
  readonly edges: GraphEdge[] = [];
  /** The nodes whose last arm has not led to a node yet. */
  readonly openArms = new Set<number>();
  isAmbiguous = false;
  readonly #lastAt = new Map<number, number>();
  readonly #branching = new Map<number, GraphEdge['kind']>();
  #edge: (Omit<GraphEdge, 'to'> & { isLastArm?: boolean }) | undefined;
  /** The node whose description goes on, or the part of an arm's. */
  #reading: KNode | 'constraint' | 'subst' | undefined;

  take(line: string): void {
    const [, indent = '', corner, id, marks = ''] = nodeLine.exec(line) ?? [];
    if (id) return this.#node(indent.length, corner === '┌', Number(id), marks.split(', '));
    const [, before = '', arm, rest = ''] = armLine.exec(line) ?? [];
    if (arm) return this.#arm(before.length, arm === '┗', rest.trim());
    const [, prefix = '', content = ''] = /^([ │┃┊]*)(.*?)\s*$/.exec(line) ?? [];
    const column = prefix.trimEnd().length - 1;
    const from = this.#lastAt.get(column) ?? -1;
    const steps = /^\(([\d|]+) steps?\)$/.exec(content)?.[1];
    if (!content || !prefix) this.#reading = undefined;
    else if (prefix[column] === '┊') this.#edge = { from, kind: 'cover', constraints: [] };
    else if (!this.#reading && prefix[column] === '┃' && (steps ?? content === '(branch)')) {
      this.#branching.set(column, steps ? 'choice' : 'split');
      this.openArms.add(from);
    } else if (!this.#reading && steps)
      this.#edge = { from, kind: 'steps', steps: Number(steps) || undefined, constraints: [] };
    else this.#describe(content);
  }

  #node(column: number, isRoot: boolean, id: number, marks: string[]): void {
    const { isLastArm, ...edge } = this.#edge ?? { from: -1, kind: 'steps', constraints: [] };
    const from = this.#edge ? edge.from : this.#lastAt.get(column);
    if (!isRoot && from !== undefined && this.nodes.has(from)) this.edges.push({ ...edge, from, to: id });
    if (isLastArm) this.openArms.delete(edge.from);
    const isNew = !this.nodes.has(id);
    if (isNew) this.nodes.set(id, { id, marks });
    [this.#edge, this.#reading] = [undefined, isNew ? this.nodes.get(id) : undefined];
    this.#lastAt.set(column, id);
    this.#lastAt.delete(column + armIndent);
  }

  #arm(column: number, isLastArm: boolean, rest: string): void {
    const kind = this.#branching.get(column) ?? 'choice';
    [this.#edge, this.#reading] = [
      { from: this.#lastAt.get(column) ?? -1, kind, constraints: [], isLastArm },
      undefined,
    ];
    if (rest) this.#describe(rest);
  }

  #describe(content: string): void {
    const reading = this.#reading;
    const [, key, value = content] = /^(function|span|constraint|subst):\s*(.*)/.exec(content) ?? [];
    if (typeof reading === 'object') {
      if (key === 'function') reading.function = value;
      else if (key === 'span') reading.place = placeIn(value);
      else reading.term ??= content;
      return;
    }
    if (key === 'constraint' || key === 'subst') this.#reading = key;
    if (!this.#reading || /^(|\.Subst|true|\.\.\.)$/.test(value)) return;
    const { text, isAmbiguous } = infixOfText(this.#reading === 'subst' ? value.replace(' <- ', ' ==K ') : value);
    this.#edge?.constraints.push(text);
    this.isAmbiguous ||= isAmbiguous;
  }
}

/** A span is a bare number where `show` had no `smir.json`, and has line 0 where the compiler had no place. */
function placeIn(span: string): KNode['place'] {
  const [, file, line] = /^(?:<REPO>\/)?(.+?):([1-9]\d*)(?::\d+)?$/.exec(span) ?? [];
  return file ? { file, line: Number(line) } : undefined;
}

/** `--leaves` adds the true place of a call without a body, and the message of a panic. */
function addLeafCells(lines: readonly string[], nodes: Map<number, KNode>): void {
  let node: KNode | undefined;
  for (const line of lines) {
    const [, id] = /^Node (\d+):/.exec(line) ?? [];
    const [, key, value = ''] = /^\s*>> (call span|message): (.*?)\s*$/.exec(line) ?? [];
    if (id) node = nodes.get(Number(id));
    else if (node && key === 'call span') node.place = placeIn(value);
    else if (node && key) node.message = value.slice(1, -1);
  }
}
