// What the solver chose, as items of tables in the order in which a native run asks for them.
import type { Trace } from '../../languages/inspector';
import { getOrCreate, groupBy } from '../../model/collections';
import { operandsOf } from '../../program/terms';
import type { Variable } from '../../trace/execution';
import { wholeOf } from '../../trace/values';
import type { Edits } from './sources';
import type { Items } from './values';

export class Tables {
  readonly texts: string[] = [];

  constructor(readonly items: Items) {}

  /** Gives the name of the new table. */
  add(name: string, items: string[]): string {
    const own = `proofscope_${name.replace(/\W+/g, '_')}_${this.texts.length + 1}`;
    const rows = (items.length > 0 ? items : ['VALUE(),']).map((item) => `  ${item}\n`).join('');
    this.texts.push(`static const proofscope_value ${own}[] = {\n${rows}};\nstatic size_t ${own}_used;\n`);
    return own;
  }
}

/** Sets variables after their declarations, each time that one runs. A header's variable has a copy in each unit. */
export function settingsOf({ sources, objects, path }: Trace, variables: Variable[], tables: Tables): Edits {
  const edits: Edits = new Map();
  const placeOf = ({ location, baseName }: Variable): string =>
    `${location && sources.fileOf(location).path}:${location?.line} ${baseName}`;
  for (const copies of groupBy(variables, placeOf).values()) {
    const { baseName = '', location } = copies[0] ?? {};
    const statement = sources
      .statementsAt(location)
      ?.find(({ kind, names }) => kind === 'declaration' && names.includes(baseName));
    if (!location || !statement) continue;
    const items = copies
      .flatMap((variable) => variable.declarations.map((step) => objects.local(variable, step)))
      .sort((a, b) => a.born - b.born)
      .map((object) => tables.items.of(wholeOf(object), path.endOf(object.born), baseName));
    const file = sources.fileOf(location);
    const lines = getOrCreate(edits, file.path, () => new Map());
    const text = lines.get(statement.last) ?? file.outline?.lines[statement.last - 1] ?? '';
    const end = statement.code.split('\n').at(-1)?.trim() ?? '';
    lines.set(
      statement.last,
      text.replace(end, () => `${end} PROOFSCOPE_SET(${baseName}, ${tables.add(baseName, items)});`),
    );
  }
  return edits;
}

export function allocationsOf({ execution, timeline, heap, objects, path, memory }: Trace, items: Items): string[] {
  const blocks = new Map(heap.blocks.map((block) => [block.allocator, block]));
  return execution.frames
    .filter(({ callee, parent }) => /^(m|c|re)alloc$/.test(callee.identifier) && parent && timeline.isShown(parent))
    .map((frame) => {
      const [block, [first]] = [blocks.get(frame), objects.parametersOf(frame)];
      if (!block) return 'NO_VALUE,';
      const old = first && memory.read(first, frame.body);
      const place = wholeOf(objects.global(block.variable));
      const own = old?.kind === 'pointer' ? old.object?.type : { exact: false, bits: 0n };
      // Where the size of the old block is not known, nothing may be overwritten.
      const kept = frame.callee.identifier === 'realloc' && own ? (own.exact && own.bits) || 1n << 62n : undefined;
      const step = Math.max(frame.end, path.endOf(block.born));
      return items.of(place, step, block.label, kept);
    });
}

export function havocsOf({ path, timeline, terms, heap }: Trace, items: Items): string[] {
  const havocs: string[] = [];
  for (let tick = 1; tick < path.length; tick++) {
    const { target, value } = path.instructionAt(tick).assignments[0] ?? {};
    if (target?.kind !== 'span' || value?.kind !== 'choice' || !timeline.isShown(path.frameAt(tick))) continue;
    const [when, after] = [{ tick, step: path.stepAt(tick) }, path.stepAt(tick + 1)];
    // CBMC copies a slice from an array that it declares just before.
    const symbol = target.like && path.instructionAt(tick - 1).symbol;
    const [pointer = target.pointer] = operandsOf(target.pointer);
    const found = symbol ? terms.evaluate({ kind: 'symbol', symbol }, when) : terms.load(pointer, when);
    if (found.kind === 'place') havocs.push(items.of(found, after, 'a slice'));
    else if (found.kind === 'pointer' && found.object)
      havocs.push(items.of(wholeOf(found.object), after, heap.nameOf(found.object), found.offset));
    else havocs.push('VALUE(),');
  }
  return havocs;
}
