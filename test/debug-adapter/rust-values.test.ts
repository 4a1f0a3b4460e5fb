import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { asRecord, Debugger } from '../support/debugger';
import { root, writeFiles } from '../support/files';
import { debugRecorded, kaniProject } from '../support/kani';

/** The locals of a frame, each as `type = value`. */
async function typed(session, frame = 0) {
  const variables = await session.children(await session.scope('Locals', frame));
  return Object.fromEntries(variables.map(({ name, type, value }) => [name, `${type} = ${value}`]));
}

test.each([
  [
    'arith',
    'check_every_scalar',
    0,
    {
      tiny: 'i8 = -7',
      wide: 'i64 = -9223372036854775808',
      huge: 'u128 = 340282366920938463463374607431768211454',
      negative: 'i128 = -5',
      size: 'usize = 18446744073709551615',
      offset: 'isize = -1',
      flag: 'bool = true',
      letter: "char = 'é'",
      single: 'f32 = 1.5',
      double: 'f64 = -0.1',
    },
  ],
  [
    'data',
    'check_enum',
    1,
    {
      light: 'Light = Amber',
      go: 'Light = Green',
      nothing: 'Shape = Empty',
      circle: 'Shape = Circle(4)',
      rect: 'Shape = Rect { width: 32816, height: 300 }',
      small: 'u16 = 12',
    },
  ],
  [
    'data',
    'check_enum',
    0,
    { shape: '&Shape = Rect { width: 32816, height: 300 }', width: '&u16 = 32816', height: '&u16 = 300' },
  ],
  [
    'data',
    'check_option_result',
    0,
    {
      some: 'Option<u32> = Some(1073741825)',
      none: 'Option<u32> = None',
      good: 'Result<u8, ParseError> = Ok(7)',
      zero: 'Result<u8, ParseError> = Err(Zero)',
      parsed: 'Result<u8, ParseError> = Err(TooBig(1073741825))',
      seen: 'u32 = 1073741825',
    },
  ],
  [
    'data',
    'check_niche',
    0,
    {
      number: 'u32 = 17',
      some_ref: 'Option<&u32> = Some(17)',
      none_ref: 'Option<&u32> = None',
      some_flag: 'Option<bool> = Some(true)',
      none_flag: 'Option<bool> = None',
      none_char: 'Option<char> = None',
      some_count: 'Option<NonZero<u8>> = Some(9)',
      raw: 'u8 = 0',
      count: 'Option<NonZero<u8>> = None',
    },
  ],
  [
    'data',
    'check_references',
    0,
    {
      pair: '(i16, bool) = (13, true)',
      corner: 'Point = Point { x: 7, y: 5 }',
      step: 'i16 = 3',
      alias: '&mut Point = Point { x: 7, y: 5 }',
    },
  ],
  [
    'collections',
    'proofs.slice_off_by_one',
    1,
    { items: '[u8; 4] = [0, 4, 0, 0]', last: 'usize = 3', window: '&[u8] = [4, 0, 0]' },
  ],
  ['collections', 'proofs.vec_index', 0, { stack: 'Vec<u16> = [11, 0]', pick: 'usize = 2' }],
  ['collections', 'proofs.strings', 0, { greeting: '&str = "hi"', text: 'String = "hi!"', view: '&str = "hi!"' }],
  [
    'collections',
    'proofs.boxed',
    0,
    {
      counter: 'Box<u32> = 6',
      tail: 'Box<Node> = Node { weight: 6, next: None }',
      head: 'Node = Node { weight: 3, next: Some(Node { weight: 6, next: None }) }',
      second: 'u8 = 6',
    },
  ],
  [
    'abstractions',
    'generics',
    1,
    { small: 'u8 = 200', big: 'i64 = 9', pair: 'Pair<u8> = Pair { left: 200, right: 100 }' },
  ],
  [
    'abstractions',
    'trait_object',
    1,
    {
      fixed: 'Fixed = Fixed(1)',
      offset: 'Offset = Offset { base: 250, delta: 146 }',
      sensor: '&dyn Sensor = Offset { base: 250, delta: 146 }',
    },
  ],
  ['abstractions', 'closures', 0, { calls: 'u8 = 2', step: 'u8 = 84', position: 'u8 = 184' }],
  ['abstractions', 'dead_local', 0, { pointer: '*const u32 = → local (dangling)' }],
  ['abstractions', 'null_pointer', 0, { target: 'u32 = 5', pointer: '*const u32 = 0x0' }],
  [
    'abstractions',
    'use_after_free',
    0,
    { owner: 'Box<u16> = <unknown: freed>', pointer: '*const u16 = → Box_new@abstractions.rs:120 (freed)' },
  ],
  ['awkward-text', 'non_ascii_names', 0, { länge: 'u8 = 255' }],
  ['awkward-text', 'non_ascii_names', 1, { type: 'u8 = 255', var_1: 'u8 = 255' }],
])('%s: %s, frame %i, reads as Rust', async (name, harness, frame, expected) => {
  expect(await typed(await debugRecorded(name, harness), frame)).toEqual(expected);
});

test('a name means the variable that is in scope, from its let onwards', async () => {
  const session = await debugRecorded('data', 'check_shadowing', { stopAt: 'entry' });
  const seen = [];
  while (!session.place.startsWith('exception')) {
    seen.push(`${session.frames[0].line} ${(await typed(session)).value ?? '-'}`);
    await session.move('next');
  }
  expect(seen).toEqual(['96 -', '97 u8 = 200', '98 u8 = 200', '100 u32 = 300', '101 bool = true', '103 u32 = 300']);
  expect(await session.evaluate('value')).toBe('-1');
});

test('each call of a recursion has its own variables', async () => {
  const session = await debugRecorded('abstractions', 'recursion');
  await session.backTo(48);
  expect(await Promise.all(session.frames.map((_, frame) => session.evaluate('n', frame)))).toEqual([...'01234566']);
});

test('a constant that the compiler dropped comes from the source', async () => {
  const session = await new Debugger().launch({ results: 'rust/orders.result.txt.gz', cwd: join(root, 'examples') });
  expect(await session.values('label', 'label.len() + sizes.len()')).toEqual({
    label: '"due"',
    'label.len() + sizes.len()': '5',
  });
});

test('statics are globals, by their own names', async () => {
  expect(await (await debugRecorded('data', 'check_struct')).variables('Globals')).toEqual({
    LIMIT: '100',
    WITHDRAWALS: '1',
  });
});

test('values expand, and each part has an expression that gives it', async () => {
  const session = await debugRecorded('collections', 'proofs.boxed');
  const [, next] = await session.expand('head');
  const [node] = await session.children(next);
  const [weight] = await session.children(node);
  expect([next, node, weight].map(({ name, type, evaluateName }) => `${name}: ${type} is ${evaluateName}`)).toEqual([
    'next: Option<Box<Node>> is head.next',
    '0: Box<Node> is head.next.0',
    'weight: u8 is head.next.0.weight',
  ]);
  expect(await session.evaluate(weight.evaluateName)).toBe('6');
});

test('a long value is shortened, and can be paged', async () => {
  const session = await debugRecorded('collections', 'proofs.large_array');
  expect(await session.evaluate('buffer')).toMatch(/^\[(0, ){39,40}…\]$/);
  expect(await session.evaluate('buffer[..40]')).toBe(`[${Array(40).fill(0).join(', ')}]`);
  expect(asRecord(await session.expand('buffer', { filter: 'indexed', start: 69, count: 2 }))).toEqual({
    '[69]': '0',
    '[70]': '1',
  });
});

describe('evaluate', () => {
  test.each([
    [
      'data',
      'check_struct',
      {
        'self.home.x': '9',
        '(*self).balance': '40',
        'amount > self.balance && self.open': 'true',
        'amount - self.balance': '25',
        'self.balance - amount': '<unknown: overflow: -25 does not fit in u32>',
        'self.balance.wrapping_sub(amount)': '4294967271',
        '(amount * 4) as u8 as i8': '4',
        '-self.home.x as f32 / 2.0': '-4.5',
        '!self.level': '253',
        'amount <= LIMIT': 'true',
        'u8::MAX': '255',
        'amount, x': '0x41',
        'amount + self.level': 'error: "+" does not apply to u32 and u8. Cast one of them with "as".',
        'self.nothing': 'error: Account has no field nothing.',
        home: 'error: home is not in scope here.',
        'amount = 1': 'error: That would change a value, and a trace cannot be changed.',
        'narrow(1)': 'error: narrow cannot be called, as a trace is a recording.',
        'amount +': 'error: "amount +" is not an expression of Rust.',
      },
    ],
    [
      'data',
      'check_option_result',
      {
        'good == Ok(7)': 'true',
        'zero != Err(ParseError::Zero)': 'false',
        'none == None': 'true',
        'parsed.0.0': '1073741825',
        'some.unwrap() % 10': '5',
        'none.unwrap()': '<unknown: unwrap would panic on None>',
        'Light::Green as u8': '6',
      },
    ],
    [
      'collections',
      'proofs.vec_index',
      {
        'stack.len()': '2',
        'stack[0] + 1': '12',
        'stack[1..]': '[0]',
        'stack == [11, 0]': 'true',
        'stack[pick]': '<unknown: out of bounds: the length is 2>',
      },
    ],
    [
      'collections',
      'proofs.strings',
      {
        'text == "hi!"': 'true',
        '&view[..2] == greeting': 'true',
        'text.as_bytes()[2] as char': "'!'",
        'greeting.is_empty()': 'false',
      },
    ],
    [
      'collections',
      'proofs.boxed',
      { '*counter + 1': '7', 'head.next.unwrap().weight': '6', 'tail.next.is_none()': 'true' },
    ],
    ['abstractions', 'null_pointer', { 'pointer.is_null()': 'true', '*pointer': '<unknown: the pointer is null>' }],
    ['workspace', 'grid.cell.proofs.in_range', { 'row * WIDTH': '240', 'crate::grid::WIDTH': '20' }],
  ])('in %s: %s', async (name, harness, expected) => {
    expect(await (await debugRecorded(name, harness)).values(...Object.keys(expected))).toEqual(expected);
  });

  test('completes fields through references', async () => {
    const session = await debugRecorded('data', 'check_struct');
    const { targets } = await session.request('completions', {
      frameId: session.frames[0].id,
      text: 'self.home.',
      column: 11,
    });
    expect(targets.map(({ label, detail }) => `${label}: ${detail}`)).toEqual(['x: i16', 'y: i16']);
  });

  test('hovers only over the name that is in scope', async () => {
    const session = await debugRecorded('data', 'check_shadowing');
    const hovers = async (line, column) =>
      'range' in
      (await session.request('expressionAt', { frameId: session.frames[0].id, path: session.file, line, column }));
    expect([await hovers(104, 14), await hovers(103, 10), await hovers(103, 18), await hovers(101, 18)]).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});

describe('what is not known is not guessed', () => {
  const enumsOf = async (project) => {
    const { light, circle } = await (await project.debug('replay-xml.check_enum')).variables('Locals', 1);
    return { light, circle };
  };

  test('a feature can renumber the variants after its own', async () => {
    const project = kaniProject('data').edit('data.rs', (text) =>
      text.replace('    Empty,', '    #[cfg(feature = "more")] Empty,'),
    );
    expect(await enumsOf(project)).toEqual({
      light: 'Amber',
      circle: '<unknown: the trace does not tell which variant of Shape it is>',
    });
  });

  test('a definition that does not fit the trace is not used', async () => {
    const project = kaniProject('data').edit('data.rs', (text) => text.replace('Circle(u8),', 'Square(u8),'));
    expect((await enumsOf(project)).circle).toBe('<unknown: variant 1 of an enum, whose definition was not found>');
  });

  test('a definition in another module is found, and a namesake is not taken for it', async () => {
    const project = kaniProject('data').edit('data.rs', (text) =>
      text.replace(
        /enum Shape \{[^]*?\n\}/,
        (old) => `mod decoy; mod real; use real::Shape;${old.replace(/[^\n]/g, '')}`,
      ),
    );
    writeFiles(project.folder, {
      'real.rs': 'pub enum Shape { Empty, Circle(u8), Rect { width: u16, height: u16 } }',
      'decoy.rs': 'pub enum Shape { Circle(u8), Empty, Rect { width: u16, height: u16 } }',
    });
    expect((await enumsOf(project)).circle).toBe('Circle(4)');
  });

  test('without the source, numbers stay and names go', async () => {
    const project = kaniProject('data');
    rmSync(join(project.folder, 'data.rs'));
    expect(await (await project.debug('replay-xml.check_niche')).values('none_flag', 'some_ref', 'none_char')).toEqual({
      none_flag: 'None',
      some_ref: 'Some(17)',
      none_char: 'None',
    });
    expect((await enumsOf(project)).light).toMatch(/^<unknown: variant 5 of /);
    expect(await (await project.debug('replay-xml.check_shadowing')).evaluate('value')).toMatch(
      /^<unknown: several variables/,
    );
  });

  test('a source that has been edited is said to be', async () => {
    const session = await kaniProject('data')
      .edit('data.rs', (text) => `// One more line.\n${text}`)
      .debug('replay-xml.check_struct');
    expect(session.output.join()).toContain('data.rs has changed since it was verified');
  });

  test('a sliced trace lacks values', async () => {
    const session = await kaniProject('arith').debug('trace-sliced.check_order_total');
    expect(await session.variables()).toEqual({
      amount: '240',
      express: 'true',
      fee: expect.stringMatching(/^<unknown: .*sliced/),
    });
  });

  test('JSON has no pointer to a field, and no identifiers unless it is extended', async () => {
    expect(await (await kaniProject('data').debug('replay.check_enum')).variables()).toMatchObject({
      shape: 'Rect { width: 32816, height: 300 }',
      width: expect.stringMatching(/^<unknown/),
    });
    const session = await kaniProject('collections').debug('trace.proofs.array_for_loop');
    expect(await session.variables()).toEqual({ cells: '[10, 11, 12]', count: '4', slot: '3' });
    expect(await (await kaniProject('data').debug('trace.check_shadowing')).variables()).toEqual({ value: '-1' });
  });
});
