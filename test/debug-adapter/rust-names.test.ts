import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { debugRecorded, kaniProject } from '../support/kani';

// These sources say in other words what the recorded ones say, on the same lines.

function checkEnum(change) {
  const project = kaniProject('data').edit('data.rs', change);
  // The compiler would name the enum's derived methods after its new module.
  const isMoved = readFileSync(join(project.folder, 'data.rs'), 'utf8').includes('mod inner');
  return project.debug('replay-xml.check_enum', {}, (text) =>
    isMoved ? text.replaceAll('&lt;Light as', '&lt;inner::Light as') : text,
  );
}
const impostor = 'enum Light { Green = 5, Red = 6, Amber }';
const moved = (text, open) =>
  text.replace(/#\[derive\(Clone, Copy, PartialEq\)\]\nenum Light \{[^}]*\}/, (all) => `${open} { ${all} }`);

test.each([
  [
    'a use in the function',
    (text) => `${moved(text, 'mod inner').replace('fn check_enum() {', '$& use inner::Light;')}${impostor}`,
  ],
  [
    'a glob in the function',
    (text) => `${moved(text, 'mod inner').replace('fn check_enum() {', '$& use inner::*;')}${impostor}`,
  ],
  ['a macro', (text) => `${moved(text, 'wrap!')}mod old { ${impostor} }`],
])('an enum that comes from %s does not get the variants of a namesake', async (_, change) => {
  const session = await checkEnum(change);
  const { light, small } = await session.variables('Locals', 1);
  expect([light, small]).toEqual([expect.not.stringMatching(/^(Green|Red)/), '12']);
});

test('the names of a pattern keep their values when an edit moves them', async () => {
  const session = await checkEnum((text) =>
    text.replace('Shape::Rect { width, height } =>', 'Shape::Rect { height, width } =>'),
  );
  expect(await session.variables()).toMatchObject({ width: '32816', height: '300' });
});

test('a literal has the type of the other operand', async () => {
  const session = await debugRecorded('arith', 'check_midpoint');
  const answers = [];
  for (const expression of ['low == 1 << 31', 'low < 1 << 31', 'low & (1 << 31)', 'low & !1', '1 << 4 == 16'])
    answers.push(await session.evaluate(expression));
  expect(answers).toEqual(['true', 'false', '-2147483648', '-2147483648', 'true']);
});

test('an inclusive range needs no start', async () => {
  expect(await (await debugRecorded('collections', 'proofs.vec_index')).evaluate('stack[..=0]')).toBe('[11]');
});

test('a postcondition can be evaluated as it is written', async () => {
  expect(await (await debugRecorded('contracts', 'halve_contract')).evaluate('*result < value')).toBe('false');
});
