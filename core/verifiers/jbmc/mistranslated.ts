import { getOrCreate } from '../../model/collections';
import type { Location } from '../../model/location';
import type { Warning } from '../../model/run';

// Where JBMC's goto program does not mean what the bytecode does.

interface Instruction {
  text: string;
  location?: Location;
}

const local = /java::[^\s:]+:\([^)]*\)[^\s:#(),]+(?:::[\w$]+)*/;
/** A variable of a method, a static field, or a field or the elements of an object. */
const name = `${local.source}|java::[\\w.$]+|\\.[A-Za-z_$][\\w$]*`;
const elements = '.data';
const token = new RegExp(`"[^"]*"|\\${elements} \\+ |${name}|[()]`, 'g');
const isTemporary = (one: string): boolean => /::\w+_tmp\d+$/.test(one);
const calleeOf = (text: string): string | undefined => new RegExp(`^CALL (${local.source})`).exec(text)?.[1];

/** In the order in which Java reads them: an element, `*(*a.data + i)`, comes after its index. */
function namesIn(text: string): string[] {
  const waiting: string[][] = [];
  return (text.match(token) ?? []).flatMap((one) => {
    if (one === '(') waiting.push([]);
    else if (one === ')') return waiting.pop() ?? [];
    else if (one.endsWith('+ ') && waiting.length > 0) waiting.at(-1)?.push(elements);
    else return one.replace(/ \+ $/, '');
    return [];
  });
}

/** @param listing what `--show-goto-functions` prints */
export function mistranslations(listing: string): Warning[] {
  const methods = methodsIn(listing);
  const changes = new Changes(methods);
  const found = [...methods.values()].flatMap((body) => [
    ...body.filter(({ text }) => / floatbv_(mod|rem) /.test(text)).map(remainder),
    ...lateReads(body, changes),
  ]);
  return [...new Map(found.map((warning) => [JSON.stringify(warning), warning])).values()];
}

function methodsIn(listing: string): Map<string, Instruction[]> {
  const methods = new Map<string, Instruction[]>();
  let [body, location]: [Instruction[], Location | undefined] = [[], undefined];
  for (const line of listing.split(/\r?\n/)) {
    const id = /^\S.* \/\* (java::\S+) \*\/$/.exec(line)?.[1];
    const [heading, file, number] = /^\s+\/\/ \d+ (?:file (.+?) line (\d+))?/.exec(line) ?? [];
    if (id) methods.set(id, (body = []));
    else if (heading) location = file ? { file, line: Number(number) } : undefined;
    else if (/^\s+(\d+: )?[A-Z]/.test(line)) body.push({ text: line.replace(/^\s+(\d+: )?/, ''), location });
  }
  return methods;
}

/** An assignment's target, and the other names that it holds. */
function partsOf(text: string): { target?: string; others: string[] } {
  const [, left, right = text] = /^ASSIGN (.+?) := (.*)/.exec(text) ?? [];
  const own = namesIn(left ?? '');
  return { target: own.at(-1), others: [...own.slice(0, -1), ...namesIn(right)] };
}

/** What a call may write, in objects that were there before it. */
class Changes {
  readonly #known = new Map<string, Set<string>>();

  constructor(private readonly methods: ReadonlyMap<string, Instruction[]>) {}

  of(method: string): Set<string> {
    return getOrCreate(this.#known, method, () => {
      const [reached, written] = [new Set([method]), new Set<string>()];
      for (const id of reached) {
        for (const { text } of this.methods.get(id) ?? []) {
          const [callee, { target }] = [calleeOf(text), partsOf(text)];
          if (callee) reached.add(callee);
          const base = namesIn(text)[0] ?? '';
          const isNew = /::new\w*_tmp\d+$|\.<init>:.*::this$/.test(base);
          if (target && !isNew && !local.test(target)) written.add(target);
        }
      }
      return written;
    });
  }
}

/** JBMC leaves a field or an element unread on the stack, and reads it after the calls to its right. */
function lateReads(body: readonly Instruction[], changes: Changes): Warning[] {
  const callsBehind = new Map<string, string[]>();
  let pending: string[] = [];
  return body.flatMap(({ text, location }) => {
    if (!/^(ASSIGN|CALL|IF|ASSERT|ASSUME) /.test(text)) return [];
    const [callee, { target, others }] = [calleeOf(text), partsOf(text)];
    const behind = others.flatMap((one) => callsBehind.get(one) ?? []);
    const isChangedBy = (read: string, later: string): boolean =>
      !!callsBehind.get(later)?.some((method) => changes.of(method).has(read));
    const distinct = [...new Set(others)];
    const late = distinct.find((read, at) => distinct.slice(at + 1).some((later) => isChangedBy(read, later)));
    const holder = callee?.includes('.<init>:') ? others[1] : target;
    if (callee) pending = [callee, ...behind];
    if (holder && isTemporary(holder)) {
      const own = callee || text.includes('#return_value') ? pending : behind;
      callsBehind.set(holder, [...new Set([...(callsBehind.get(holder) ?? []), ...own])]);
    }
    return late ? [lateRead(late.replace(/.*\./, ''), location)] : [];
  });
}

const lateRead = (field: string, location?: Location): Warning => ({
  kind: 'mistranslated',
  message: `JBMC reads ${field === 'data' ? 'an element' : field} after a call that may change it, where Java reads it before. Put it into a local variable first.`,
  location,
});

const remainder = ({ location }: Instruction): Warning => ({
  kind: 'mistranslated',
  message: 'JBMC does not compute % of floating-point numbers as Java does. Write it with other operators.',
  location,
});
