import type { KNode } from '../../formats/k/proof';

// What a state's `<k>` cell means. Its text comes from `show` or from a node's file, which spell a name as
// `assertMessageOverflow` and as `AssertMessage::Overflow`.

const signs: Record<string, string> = { Add: '+', Sub: '-', Mul: '*', Div: '/', Rem: '%', Shl: '<<', Shr: '>>' };

const checks: [RegExp, string][] = [
  [/^OverflowNeg/, 'arithmetic overflow in a negation'],
  [/^BoundsCheck/, 'index out of bounds'],
  [/^DivisionByZero/, 'division by zero'],
  [/^RemainderByZero/, 'remainder by zero'],
  [/^Misaligned/, 'dereference of a misaligned pointer'],
];

const errors: [RegExp, string][] = [
  [/AssertInhabitedFailure/, 'a value of a type that has none is made'],
  [/ReachedUnreachable/, 'undefined behaviour: unreachable code is reached'],
  [/UB\w*PtrOffsetDiff/, 'undefined behaviour: the distance between two pointers is not defined'],
  [/UB\w*InvalidDiscriminant/, 'undefined behaviour: a cast gives no variant of its enum'],
  [/^\W*ProgramError\W+UB/, 'undefined behaviour'],
];

const activities: [RegExp, string][] = [
  [/^#EndProgram/, 'end of the program'],
  [/^#(selectBlock|switchMatch)/, 'branch'],
  [/^#expect/, 'check'],
  [/^AssertError/, 'failed check'],
  [/^#traverseProjection/, 'access to memory'],
  [/^#execIntrinsic/, 'intrinsic'],
  [/^#exec(Stmts?|Block\w*)\b/, 'statements'],
  [/^#execTerminator\b.*?[kK]ind(::)?Return/, 'return'],
  [/^#execTerminator(Call|\b.*?[kK]ind(::)?Call)/, 'call'],
];

const firstOf = (table: [RegExp, string][], text: string): string | undefined =>
  table.find(([pattern]) => pattern.test(text))?.[1];
const headOf = (term: string): string => /^[^\s(]+/.exec(term)?.[0] ?? '';

/** The function that a term calls. `show` may have cut its name off. */
function calleeOf(term: string): string | undefined {
  const [, symbol, isWhole] = /^#(?:setUpCalleeData|execTerminatorCall)\b.*?symbol ?\( ?"([^"]*)(")?/.exec(term) ?? [];
  if (!symbol?.startsWith('_ZN')) return symbol && (isWhole ? symbol : `${symbol}…`);
  const segments: string[] = [];
  for (
    let rest = symbol.slice(3), digits;
    (digits = /^\d+/.exec(rest)?.[0]);
    rest = rest.slice(digits.length + Number(digits))
  )
    segments.push(
      rest.slice(digits.length, digits.length + Number(digits)) +
        (rest.length < digits.length + Number(digits) ? '…' : ''),
    );
  return segments.filter((segment) => !/^(h[0-9a-f]*|h<.*|)…?$/.test(segment)).join('::');
}

export function activityOf({ term = '' }: KNode): string {
  const callee = calleeOf(term);
  return callee ? `call of ${callee}` : (firstOf(activities, term) ?? headOf(term));
}

/** Why a leaf fails. A stuck one that is no error of the program's may be a gap in KMIR. */
export function reasonOf({ term = '', message, marks }: KNode): { text: string; isAssertion: boolean } {
  const callee = calleeOf(term);
  if (callee && /\bpanicking::|::(unwrap|expect)_failed|::slice_\w+_fail|::begin_panic|::panic_/.test(callee)) {
    const text = message
      ? `panic: ${message}`
      : /::panic(_fmt)?$/.test(callee)
        ? 'panic, or a failed assert!'
        : `panic in ${callee}`;
    return { text, isAssertion: true };
  }
  const check = /^#ProgramError\W+AssertError\W+[aA]ssertMessage(?:::)?(.*)/.exec(term)?.[1] ?? '';
  const operator = /^Overflow\W+[bB]inOp(?:::)?([A-Z][a-z]{2})/.exec(check)?.[1];
  const overflow =
    /^Overflow\b/.test(check) && `arithmetic overflow${signs[operator ?? ''] ? ` in ${signs[operator ?? '']}` : ''}`;
  const error =
    term.startsWith('#ProgramError') &&
    (firstOf(errors, term) ?? `error: ${headOf(term.replace(/^#ProgramError\s*\(\s*/, ''))}`);
  const stuck = callee
    ? `stuck at the call of ${callee}, which may have no body`
    : `stuck${term && ` at ${headOf(term)}`}, by undefined behaviour or a gap in the semantics`;
  const rest = marks.includes('stuck') ? stuck : 'ends in a state that the claim does not allow';
  return { text: overflow || (firstOf(checks, check) ?? (error || rest)), isAssertion: false };
}
