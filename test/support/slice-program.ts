/**
 * A program whose inputs decide values, branches, loops, indexes and pointers. It has no undefined
 * behaviour for any input. `OBSERVE` is given the one value that its check is about.
 */
export function sliceProgram(seed) {
  let state = seed * 2654435761;
  const below = (limit) => (((state = (Math.imul(state, 1103515245) + 12345) >>> 0) / 2 ** 32) * limit) >>> 0;
  const pick = (...choices) => choices[below(choices.length)];
  const either = (...makers) => pick(...makers)();
  const input = () => `in${below(8)}`;
  const place = () =>
    either(
      () => pick('a', 'b', 'c', 'g', 's.x', 's.y', 't.x', 't.y', 'heap->x', 'heap->y', '*p', 'q->y'),
      () => pick('a', 'b', 'c', 'g'),
      () =>
        `row[${either(
          () => below(4),
          () => `${input()} & 3`,
        )}]`,
    );
  const value = () =>
    either(
      input,
      place,
      () => `${place()} + ${input()}`,
      () => `${below(9)}u`,
      () => `${place()} ^ ${below(9)}u`,
      () => `twice(${place()})`,
      () => `(${test()} ? ${place()} : 5u)`,
    );
  const test = () =>
    either(
      () => `${input()} & 1`,
      () => `${place()} > ${below(4)}`,
      () => `${input()} > 3 && ${place()} < 9`,
    );
  const block = (depth, count) => Array.from({ length: count }, () => statement(depth)).flat();
  const nested = (head, depth, ...more) => [
    `${head} {`,
    ...[...more, ...block(depth + 1, 1 + below(2))].map((line) => `  ${line}`),
    '}',
  ];
  const simple = [
    () => `${place()} = ${value()};`,
    () => `${place()} = ${value()};`,
    () => `${place()} += ${value()};`,
    () => pick('s = t;', 't = *heap;', '*q = s;', 'a++;', 'row[b++ & 3] = 7;'),
    () => `p = ${pick('&a', '&b', '&s.x', `&row[${input()} & 3]`, `${input()} & 2 ? &c : &g`)};`,
    () => `q = ${pick('&s', '&t', 'heap')};`,
    () => `put(${pick('&a', '&t.y', 'p', 'row + 1')}, ${input()}, ${value()});`,
    () => `if (${test()}) ${place()} = ${value()};`,
    () => `ADD(${pick('a', 'b', 's.y')}, ${input()});`,
    () => pick('memcpy(&t, &s, sizeof s);', `memset(row, ${input()} & 1, 2 * sizeof *row);`, `count(${input()});`),
  ];
  const statement = (depth) =>
    depth > 1 || below(10) < 7
      ? either(...simple)
      : either(
          () => nested(`if (${test()})`, depth),
          () => [...nested(`if (${test()})`, depth), ...nested('else', depth)],
          () => nested(`for (unsigned i${depth} = 0; i${depth} < (${input()} & 3); i${depth}++)`, depth),
          () =>
            nested(
              `for (unsigned i${depth} = 0; i${depth} < 2; i${depth}++)`,
              depth,
              `if (${test()})`,
              `  ${pick('break', 'continue')};`,
            ),
          () => [
            `switch (${input()} & 3) {`,
            'case 1:',
            `  ${either(...simple)}`,
            '  break;',
            'case 2:',
            `  ${either(...simple)}`,
            '}',
          ],
        );
  const body = [
    ...Array.from({ length: 8 }, (_, index) => `unsigned in${index} = INPUT(${index});`),
    'unsigned a = 1, b = 2, c = 3, row[4] = {4, 5, 6, 7}, *p = &a;',
    'struct pair s = {8, 9}, t = {.y = 1}, *heap = calloc(1, sizeof *heap), *q = &s;',
    ...block(0, 9),
    `unsigned seen = ${place()};`,
    'OBSERVE(seen);',
  ];
  return `#include <stdlib.h>
#include <string.h>
#define ADD(to, amount) ((to) += (amount) + g)
unsigned nondet_unsigned(void);
struct pair { unsigned x, y; };
unsigned g;
static unsigned twice(unsigned n) { return n * 2; }
static void put(unsigned *to, unsigned when, unsigned what) {
  if (when & 4)
    return;
  *to = what;
}
static void count(unsigned when) {
  if (when & 2)
    g++;
}
void harness(void) {
${body.map((line) => `  ${line}`).join('\n')}
}
`;
}
