// How each of CBMC's failures shows in a native run.
import type { Trace } from '../../languages/inspector';
import type { Property } from '../../model/property';

type Failure = Pick<Property, 'id' | 'description'>;

const nullPointer = /null pointer|SEGV on unknown address 0x0{8}/;
const outside =
  /out of bounds|insufficient space|(buffer|container)-(over|under)flow|unknown-crash|negative-size|SEGV|pointer index|null pointer/;
const anyAccess = new RegExp(`${outside.source}|use-after`);

/** The first that fits a property's class and description gives the sign. The sanitizers lack the other checks. */
const signs: [RegExp, RegExp][] = [
  [/^memory-leak/, /LeakSanitizer: detected/],
  [/^division-by-zero/, /division by zero|Sanitizer: FPE/],
  [/^overflow arithmetic overflow on signed \+ /, /signed integer overflow: \S+ \+ /],
  [/^overflow arithmetic overflow on signed - /, /signed integer overflow: \S+ (- |\+ -)/],
  [/^overflow arithmetic overflow on signed \* /, /signed integer overflow: \S+ \* /],
  [/^overflow arithmetic overflow on signed unary/, /negation of/],
  [/^overflow .*signed (division|mod)/, /division of \S+ by -1/],
  [/^overflow arithmetic overflow on signed shl/, /left shift of|shift exponent/],
  [/^undefined-shift shift distance/, /shift exponent/],
  [/^undefined-shift shift operand/, /left shift of negative/],
  [/^pointer_arithmetic/, /pointer index|applying .*offset|index \S+ out of bounds/],
  [/^array_bounds/, outside],
  [/^pointer_dereference [^:]*: pointer NULL/, nullPointer],
  [/^pointer_dereference [^:]*: deallocated/, /heap-use-after-free/],
  [/^pointer_dereference [^:]*: dead object/, /stack-use-after/],
  [/^pointer_dereference/, outside],
  [/^precondition\S* double free/, /double-free/],
  [/^precondition\S* free .*valid pointer/, /double-free|not malloc\(\)-ed|SEGV/],
  [/^precondition\S* free /, /not malloc\(\)-ed|SEGV/],
  [/^precondition.*overlap/, /param-overlap/],
  [/^precondition.*(readable|writeable)|^assertion assertion havoc_slice/, anyAccess],
];

const squeezed = (text: string): string => text.replace(/\s+/g, '');

/** @param isSole whether its line has no other assertion. Without `assert.h`, CBMC words one in its own way. */
function shows(report: string, { id, description }: Failure, isSole: boolean): boolean {
  const kind = id.split('.').at(-2);
  const sign = signs.find(([own]) => own.test(`${kind} ${description}`));
  if (sign || kind !== 'assertion') return !!sign?.[1].test(report);
  const message = /: assertion failed: (.*)/.exec(report)?.[1];
  if (message !== undefined) return squeezed(description.split('\n')[0] ?? '') === squeezed(message || 'assertion');
  const [, glibc, apple] = /Assertion (?:[`'](.*)' failed|failed: \((.*)\), function)/.exec(report) ?? [];
  const condition = glibc ?? apple;
  return (
    !!condition &&
    description.startsWith('assertion ') &&
    (isSole || squeezed(description) === squeezed(`assertion ${condition}`))
  );
}

/** Tells whether the first line of a native report is of the property's failure, given that it is at the same line. */
export function recogniserOf(
  { execution: { steps } }: Trace,
  property: Property,
  all: Property[],
): (report: string) => boolean {
  const { file, line } = property.location ?? {};
  const isSole = !all.some(
    ({ id, kind, location }) =>
      id !== property.id && kind === 'assertion' && location?.file === file && location?.line === line,
  );
  // CBMC goes on after a failure, and a native run does not. The checks of one expression fail together.
  const subjectOf = ({ description }: Failure): string => / in (.*)/s.exec(description)?.[1] ?? '';
  const last = steps.site(steps.length - 1).location;
  const earlier = steps.sites
    .flatMap((site) =>
      site.kind === 'failure' && site.location?.file === last?.file && site.location?.line === last?.line
        ? { id: site.property, description: site.description }
        : [],
    )
    .filter((other) => other.id !== property.id && subjectOf(other) !== subjectOf(property));
  return (report) => shows(report, property, isSole) && !earlier.some((other) => shows(report, other, false));
}
