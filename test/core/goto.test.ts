import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCbmcOutputs } from '../../core/formats/cbmc-xml/output';
import { readGotoFile } from '../../core/formats/goto/file';
import { readGotoListing } from '../../core/formats/goto/listing';
import { nil, textOf, tree } from '../../core/formats/goto/model';
import { magic, readGotoBinary } from '../../core/formats/goto/read';
import { writeGotoBinary } from '../../core/formats/goto/write';
import { UserError } from '../../core/model/user-error';
import { addPropertyIds, listProperties } from '../../core/program/properties';
import { recordOutput } from '../support/cbmc';
import { cliJson } from '../support/cli';
import { folderWith, root } from '../support/files';
import { kitProject } from '../support/starter-kit';

const source = String.raw`
  struct pair { char a; int b : 3; };
  int printf(const char *, ...);
  static int twice(int n) { return 2 * n; }
  void harness(int n) {
    struct pair pairs[2];
    __CPROVER_array_set((char *)pairs, 0);
    __CPROVER_havoc_object(&n);
  again:
    switch (n) { case 1: n++; goto again; case 2: printf("a\\b\0c GOTO 9"); }
    __CPROVER_assert(twice(pairs[n].b) != 4, "café // \1 GOTO 1");
  }`;
const args = ['a.c', '--function', 'harness'];

function exported(text = source) {
  const folder = folderWith({ 'a.c': text });
  execFileSync('cbmc', [...args, '--export-symex-ready-goto', 'a.goto'], { cwd: folder, stdio: 'pipe' });
  return { folder, bytes: readFileSync(join(folder, 'a.goto')) };
}

test.for([
  [
    'example',
    (folder) => (
      cpSync(join(root, 'examples'), folder, {
        recursive: true,
        filter: (path) => !/\.(rs|java)$|\.proofscope/.test(path),
      }),
      folder
    ),
  ],
  ['starter-kit proof', kitProject],
])('each %s verifies alike after it is read and written', async ([, fill]) => {
  const folder = fill(folderWith());
  const { runs } = await cliJson(folder, ['run', '--no-reachability']);
  expect(runs.length).toBeGreaterThan(1);
  for (const { results, commands, properties } of runs) {
    const bytes = gunzipSync(readFileSync(join(results, 'program.goto.gz')));
    const bounds = commands.findLast((line) => line.includes('--trace')).match(/--unwind(set)? \S+/g) ?? [];
    const [before, after] = [bytes, writeGotoBinary(readGotoBinary(bytes, 'it'))].map((binary) => {
      writeFileSync(join(folder, 'it.goto'), binary);
      const flags = ['--no-standard-checks', '--unwinding-assertions', '--drop-unused-functions'];
      const all = ['it.goto', ...flags, ...bounds.flatMap((bound) => bound.split(' '))];
      return spawnSync('cbmc', all, { cwd: folder, encoding: 'utf8' }).stdout.match(/^\[.*/gm).sort();
    });
    expect(after).toEqual(before);
    for (const { id } of properties.filter(({ status }) => status === 'failed'))
      expect(after.find((line) => line.startsWith(`[${id}]`))).toMatch(/FAILURE$/);
  }
});

test('the properties of a program are those that CBMC lists', async () => {
  const { folder, bytes } = exported(source.replace('\\1', ''));
  const [{ listed }] = await readCbmcOutputs(recordOutput(folder, [...args, '--show-properties', '--xml-ui'], 'a.xml'));
  expect(listed.length).toBeGreaterThan(2);
  expect(listProperties(readGotoBinary(bytes, 'it'))).toEqual(listed);
});

describe("CBMC's JSON listings", () => {
  const list = (folder, what) => recordOutput(folder, [...args, `--show-${what}`, '--json-ui'], `${what}.json`);
  const plain = ({ id, operands, named }) => [
    id,
    operands.map(plain),
    Object.fromEntries([...named].flatMap(([name, part]) => (name.startsWith('#') ? [] : [[name, plain(part)]]))),
  ];

  test('give the program of the binary', async () => {
    const { folder, bytes } = exported();
    const [binary, listing] = [readGotoBinary(bytes, 'it'), await readGotoListing(list(folder, 'goto-functions'))];
    addPropertyIds(listing, listProperties(binary));
    const essence = (body) =>
      body.map(({ kind, code, condition, location, labels, targets }) => ({
        ...{ kind, labels, statement: textOf(code, 'statement'), targets: targets.map((one) => body.indexOf(one)) },
        trees: [condition, ...code.operands].map(plain),
        location: ['file', 'line', 'function', 'property_id', 'comment'].map((name) => textOf(location, name)),
      }));
    for (const name of ['harness', 'twice', '__CPROVER__start'])
      expect(essence(listing.functions.get(name))).toEqual(essence(binary.functions.get(name)));
    const { symbols } = await readGotoListing(list(folder, 'symbol-table'));
    for (const name of ['tag-pair', 'twice::n']) expect(symbols.get(name)).toEqual(binary.symbols.get(name));
  });

  test.for([
    [(text) => text.slice(0, text.length / 2), 'cut short'],
    [(text) => text.replace(/GOTO \d+\\n/, 'GOTO 77\\n'), 'a jump has no target'],
    [(text) => text.replace('"ASSIGN"', '"NEW"'), 'no known kind'],
    [(text) => text.replace('"operands": [', `$& ${'{"sub":['.repeat(1e5)}${']}'.repeat(1e5)},`), 'nesting'],
    [() => '[]', 'lists no program'],
  ])('are refused when damaged, %#', async ([damage, cause]) => {
    const file = list(folderWith({ 'a.c': source }), 'goto-functions');
    writeFileSync(file, damage(readFileSync(file, 'latin1')), 'latin1');
    await expect(readGotoListing(file)).rejects.toThrow(cause);
  });
});

describe('a binary', () => {
  const names = { module: '', baseName: '', mode: '', prettyName: '', flags: 0, type: nil, location: nil };
  const holding = (...values) =>
    writeGotoBinary({
      symbols: new Map(values.map((value, index) => [`${index}`, { ...names, name: `${index}`, value }])),
      functions: new Map(),
    });
  const wrapped = (count, wrap, inner = nil) => Array.from({ length: count }).reduce(wrap, inner);
  const nested = (inner) => wrapped(600, (one) => tree('not', [one]), inner);
  const headed = (...bytes) => Buffer.from([...magic, ...bytes]);

  test.for([
    ['another file', () => Buffer.from('int main;'), 'it is not a goto binary'],
    ['an older version', () => headed(5, 0, 0), 'version 5 of the format, not 6. Verify it with CBMC 6.'],
    ['a later version', () => headed(7, 0, 0), 'version 7 of the format, not 6. Update Proofscope.'],
    ['more at its end', () => headed(6, 0, 0, 0), 'goes on after'],
    ['a huge count', () => headed(6, 255, 255, 255, 255, 15), 'cut short'],
    ['an endless number', () => headed(6, ...Array(20).fill(255)), 'too large'],
    ['millions of records', () => Buffer.concat([headed(6, 128, 128, 128, 2), Buffer.alloc(2 ** 23)]), 'records'],
    ['deep nesting', () => holding(nested(nested())), 'levels of nesting'],
    ['depth through what is shared', (inner = nested()) => holding(inner, nested(inner)), 'levels of nesting'],
    ['a tree that doubles', () => holding(wrapped(60, (one) => tree('+', [one, one]))), 'once unshared'],
  ])('with %s is refused', ([, make, cause]) => {
    expect(() => readGotoBinary(make(), 'it')).toThrow(cause);
  });

  test('is refused if it is huge, unpacks to too much, or is no file', async () => {
    const bomb = Buffer.concat(Array(200).fill(gzipSync(Buffer.alloc(2 ** 20))));
    const folder = folderWith({ bomb, huge: '', cut: bomb.subarray(0, 50) });
    truncateSync(join(folder, 'huge'), 2 ** 32);
    const causes = {
      bomb: 'larger than the limit',
      huge: 'larger than the limit',
      cut: 'unexpected end',
      '.': 'not a file',
    };
    for (const [name, cause] of Object.entries(causes))
      await expect(readGotoFile(join(folder, name))).rejects.toThrow(cause);
  });

  test('that is damaged anywhere gives a program that can be written, or a refusal', () => {
    const { bytes } = exported();
    const edit = fc.tuple(
      fc.nat(bytes.length),
      fc.oneof(fc.nat(3), fc.nat(bytes.length)),
      fc.uint8Array({ maxLength: 4 }),
    );
    const holds = (edits) => {
      const damaged = edits.reduce(
        (all, [at, count, put]) => Buffer.concat([all.subarray(0, at), put, all.subarray(at + count)]),
        bytes,
      );
      let model;
      try {
        model = readGotoBinary(damaged, 'it');
      } catch (error) {
        return void expect(error).toBeInstanceOf(UserError);
      }
      expect(listProperties(readGotoBinary(writeGotoBinary(model), 'it'))).toEqual(listProperties(model));
    };
    fc.assert(fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), holds), { numRuns: 1000 });
  });
});
