// Each answer about a generated program is compared with what it does natively, on all of its inputs.
import { expect, test } from 'vitest';
import { buildNative } from '../support/native';
import { proofOf } from '../support/questions';
import { Generator } from '../support/random-program';
import { keepIfFailed, seeds } from '../support/seeds';

const types = [
  ['int', -12],
  ['signed char', -12],
  ['long', -9],
  ['unsigned', 0],
  ['unsigned char', 2],
  ['unsigned short', 0],
];
const span = 24;

function generate(seed) {
  const random = new Generator(seed);
  const term = (names) => {
    const [x, y, k] = [random.pick(names), random.pick(names), 1 + random.below(9)];
    return random.pick([
      x,
      `${x} - ${y} * 2`,
      `${x} - ${k}u`,
      `(unsigned char)(${x} - ${k}) >> 4`,
      `~${x} & 13`,
      `-${x} / 3`,
      `${x} * ${y} % 11`,
      `${x} > ${k} ? ${y} : -1`,
      `${x} + 0x80000000 > ${k}L << 29`,
    ]);
  };
  const condition = (...names) =>
    `(${term(names)}) ${random.pick(['<', '>', '>=', '!=', '=='])} ${random.pick([random.below(9), `(${term(names)})`])}`;
  const [[typeA, lowA], [typeB, lowB]] = [random.pick(types), random.pick(types)];
  const [given, atLine] = [condition('a', 'b'), condition('total', 'i', 'b')];
  const body = `void harness(void) {
  ${typeA} a = nondet_int();
  ${typeB} b = nondet_int();
  __CPROVER_assume(a >= ${lowA} && a < ${lowA + span} && b >= ${lowB} && b < ${lowB + span});
  int total = a - b; // probe: ${given}
  for (int i = 0; i < 2 + (b & 1); i++) {
    total += i; // @round // probe: ${atLine}
    if (${condition('a', 'b', 'i')}) {
      total += b;
    } else if (${condition('a', 'total')}) {
      total ^= 5; // @inner // probe: 1
    }
  }
  int holds = total % ${3 + random.below(9)} != 1 || (a < ${random.below(9)} && b < ${random.below(9)});
  assert(holds); // probe: holds
}
`;
  const rows = Array.from({ length: span * span }, (_, at) => [lowA + (at % span), lowB + Math.floor(at / span)]);
  return { body, given, atLine, rows };
}

test.each(seeds(3))('the answers about generated program %i are those of all its native runs', async (seed) => {
  const { body, given, atLine, rows } = generate(seed);
  const proof = proofOf(body);
  const files = { 'main.c': `#include <assert.h>\nint nondet_int(void);\n${body}` };
  keepIfFailed('ask', seed, files);
  const runs = buildNative(
    files,
    [],
  )(rows).map((visits, index) => ({
    a: rows[index][0],
    b: rows[index][1],
    isGiven: visits[0].values[0] === '1',
    isAtLine: visits.every(({ probes, values }) => probes[0] !== atLine || values[0] === '1'),
    isInner: visits.some(({ probes }) => probes[0] === '1'),
    fails: visits.at(-1).values[0] === '0',
  }));
  const expected = (meets, hits, name) => {
    const values = runs.filter((run) => meets(run) && hits(run)).map((run) => run[name]);
    if (values.length === 0) return { answer: runs.some(meets) ? 'no' : 'impossible' };
    return { answer: 'yes', ...(name && { range: { min: `${Math.min(...values)}`, max: `${Math.max(...values)}` } }) };
  };
  const [always, isGiven, isAtLine, isInner, fails] = [
    () => true,
    ...['isGiven', 'isAtLine', 'isInner', 'fails'].map((key) => (run) => run[key]),
  ];

  const { run } = await proof.json('run');
  expect(await proof.ask('--given', given, '--range', 'a')).toMatchObject(expected(isGiven, fails, 'a'));
  expect(await proof.ask('--given', `@round: ${atLine}`, '--range', 'b')).toMatchObject(expected(isAtLine, fails, 'b'));
  expect(await proof.ask('--reach', '@inner', '--range', 'b')).toMatchObject(expected(always, isInner, 'b'));
  expect(await proof.ask('--reach', '@inner', '--given', given)).toMatchObject(expected(isGiven, isInner));

  expect(run.verdict).toBe(runs.some(fails) ? 'failed' : 'verified');
  if (run.verdict !== 'failed') return;
  const shown = await proof.inputs(run.results, '--shrink-for', '600');
  const [a, b] = [shown.a, shown.b].map((value) => parseInt(value));
  const isWithin = (one) => Math.abs(one.a) <= Math.abs(a) && Math.abs(one.b) <= Math.abs(b);
  const within = runs.filter((one) => one.fails && isWithin(one));
  expect(within).toContainEqual(expect.objectContaining({ a, b }));
  expect(within.filter((one) => Math.abs(one.a) < Math.abs(a) || Math.abs(one.b) < Math.abs(b))).toEqual([]);
});
