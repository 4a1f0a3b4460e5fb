// CBMC makes several checks of one operation, and one fault fails more than one of them.
import { groupBy } from '../../model/collections';
import type { Property } from '../../model/property';

const access =
  /^(?:dereference failure|pointer (?:arithmetic|relation)): .*? in (.*)$|^.* (?:upper|lower) bound in (.*)$/s;
const assignable = /^Check that (.*) is (?:assignable|freeable|valid)$/s;

/**
 * The most telling first. A pointer that was never set or is null fails the later checks too, for no reason that its
 * trace shows. So does one that `free` was never meant to get.
 */
const ranks = [
  /^(?!Check that ).* (upper|lower) bound in /,
  /^dereference failure: pointer invalid/,
  /^dereference failure: pointer NULL/,
  /^dereference failure: (deallocated|dead)/,
  /^dereference failure: pointer outside/,
  /^dereference failure: /,
  /^pointer \w+: pointer invalid/,
  /^pointer \w+: pointer NULL/,
  /^pointer \w+: /,
  /^free argument (must be dynamic object|has offset zero)/,
  /^double (free|delete)/,
  /^(?!Check that .* is (assignable|freeable|valid)$|.* src\/dst overlap$)/s,
];

function rankOf({ description }: Property): number {
  const rank = ranks.findIndex((wording) => wording.test(description));
  return rank < 0 ? ranks.length : rank;
}

/** The same for `a[i]` and `a + i`, and for `*p`, `p->x` and `p->y`. */
const pointerIn = (expression: string): string =>
  expression
    .replace(/\((?:const |(?:un)?signed |struct )*(?:[\w ]+\*+|(?:long |short )*(?:int|char)|\w+_t)\)/g, '')
    .replace(/[\s()]/g, '')
    .replace(/(->\w+)?(\.\w+)*$/, '')
    .replace(/^\*/, '')
    .replace(/\[(.*?)\]/g, '+$1');

const lineOf = ({ location, id }: Property): string => (location ? `${location.file}:${location.line}` : id);

/** What a check of memory is about. Kani does not say, and a call's preconditions are about the call. */
function memoryIn({ id, kind, description }: Property): string | undefined {
  const call = /^.*\.precondition_instance(?=\.\d+$)/.exec(id)?.[0];
  if (call || kind !== 'check') return call;
  const [isAccess, pointer, element] = access.exec(description) ?? [];
  if (isAccess) return pointerIn(pointer ?? element ?? '');
  return description.startsWith('dereference failure: ') ? '' : undefined;
}

/** The failures of each operation, the most telling first. */
export function siblingsIn(failures: readonly Property[]): Property[][] {
  const lines = groupBy(failures, lineOf);
  const subjectOf = (failure: Property): string => {
    // Within a macro, all ensures clauses have one line and one message, but none is checked twice.
    if (/\.postcondition\.\d+$/.test(failure.id)) return failure.id;
    const target = failure.kind === 'check' ? assignable.exec(failure.description)?.[1] : undefined;
    if (target === undefined) return memoryIn(failure) ?? failure.description;
    // A write out of bounds breaks an assigns clause too, but it is the bounds that tell why.
    const beside = lines.get(lineOf(failure))?.flatMap((other) => memoryIn(other) ?? []) ?? [];
    return beside.find((one) => one === pointerIn(target) || one.endsWith('.precondition_instance')) ?? target;
  };
  const groups = groupBy(failures, (failure) => `${lineOf(failure)} ${!failure.bookkeeping} ${subjectOf(failure)}`);
  return [...groups.values()].map((group) => group.sort((a, b) => rankOf(a) - rankOf(b)));
}
