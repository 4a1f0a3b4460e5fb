import { type GotoInstruction, type GotoModel, locationIn, textOf, type Tree } from '../../formats/goto/model';
import { getOrCreate } from '../../model/collections';
import type { Location } from '../../model/location';
import type { Warning } from '../../model/run';
import { fromBytes } from '../../model/text';

// Where JBMC's goto program does not mean what the bytecode does.

const elements = '.data';
/** A method, or one of its variables. */
const isOfMethod = (name: string): boolean => name.includes(':(');
const isTemporary = (name: string): boolean => /::\w+_tmp\d+$/.test(name);
const hasRemainder = ({ id, operands }: Tree): boolean => /^floatbv_(mod|rem)$/.test(id) || operands.some(hasRemainder);

/** Variables, static fields, and the fields or the elements of objects, in the order in which Java reads them. */
function namesIn(expression: Tree): string[] {
  const [first = [], ...rest] = expression.operands.map(namesIn);
  // An element, `*(*a.data + i)`, comes after its index.
  if (expression.id === '+' && textOf(expression, 'type') === 'pointer')
    return [...first.slice(0, -1), ...rest.flat(), elements];
  const own =
    expression.id === 'member' ? `.${textOf(expression, 'component_name')}` : textOf(expression, 'identifier');
  return [...first, ...rest.flat(), ...(/^(java::|\.[^@])/.test(own) ? [own] : [])];
}

/** An instruction's callee or the target of its assignment, and the other names that it holds. */
function partsOf({ kind, code, condition }: GotoInstruction): { callee?: string; target?: string; others: string[] } {
  const [left = [], ...right] = code.operands.map(namesIn);
  if (kind === 'assign') return { target: left.at(-1), others: [...left.slice(0, -1), ...right.flat()] };
  return kind === 'call' ? { callee: right[0]?.[0], others: right.flat() } : { others: namesIn(condition) };
}

export function mistranslations({ functions }: GotoModel): Warning[] {
  const changes = new Changes(functions);
  const methods = [...functions].filter(([name]) => name.startsWith('java::'));
  const found = methods.flatMap(([, body]) => [
    ...body.filter(({ code, condition }) => [code, condition].some(hasRemainder)).map(remainder),
    ...lateReads(body, changes),
  ]);
  return [...new Map(found.map((warning) => [JSON.stringify(warning), warning])).values()];
}

/** What a call may write, in objects that were there before it. */
class Changes {
  readonly #known = new Map<string, Set<string>>();

  constructor(private readonly methods: GotoModel['functions']) {}

  of(method: string): Set<string> {
    return getOrCreate(this.#known, method, () => {
      const [reached, written] = [new Set([method]), new Set<string>()];
      for (const id of reached) {
        for (const { callee, target, others } of this.methods.get(id)?.map(partsOf) ?? []) {
          if (callee && isOfMethod(callee)) reached.add(callee);
          const isNew = target?.startsWith('.') && /::new\w*_tmp\d+$|\.<init>:.*::this$/.test(others[0] ?? '');
          if (target && !isNew && !isOfMethod(target)) written.add(target);
        }
      }
      return written;
    });
  }
}

/** JBMC leaves a field or an element unread on the stack, and reads it after the calls to its right. */
function lateReads(body: readonly GotoInstruction[], changes: Changes): Warning[] {
  const callsBehind = new Map<string, string[]>();
  let pending: string[] = [];
  return body.flatMap((instruction) => {
    const { callee, target, others } = partsOf(instruction);
    const behind = others.flatMap((one) => callsBehind.get(one) ?? []);
    const isChangedBy = (read: string, later: string): boolean =>
      !!callsBehind.get(later)?.some((method) => changes.of(method).has(read));
    const distinct = [...new Set(others)];
    const late = distinct.find((read, at) => distinct.slice(at + 1).some((later) => isChangedBy(read, later)));
    const holder = callee?.includes('.<init>:') ? others[1] : target;
    if (callee && isOfMethod(callee)) pending = [callee, ...behind];
    if (holder && isTemporary(holder)) {
      const own = callee || others.some((one) => one.endsWith('#return_value')) ? pending : behind;
      callsBehind.set(holder, [...new Set([...(callsBehind.get(holder) ?? []), ...own])]);
    }
    return late ? [lateRead(fromBytes(late.replace(/.*\./, '')), placeOf(instruction.location))] : [];
  });
}

function placeOf(location: Tree): Location | undefined {
  const { file, line = 0 } = locationIn(location) ?? {};
  return file ? { file, line } : undefined;
}

const lateRead = (field: string, location?: Location): Warning => ({
  kind: 'mistranslated',
  message: `JBMC reads ${field === 'data' ? 'an element' : field} after a call that may change it, where Java reads it before. Put it into a local variable first.`,
  location,
});

const remainder = ({ location }: GotoInstruction): Warning => ({
  kind: 'mistranslated',
  message: 'JBMC does not compute % of floating-point numbers as Java does. Write it with other operators.',
  location: placeOf(location),
});
