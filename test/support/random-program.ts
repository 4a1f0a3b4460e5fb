// A seeded generator of small C programs in the oracle's form. They have no undefined behaviour,
// and reuse a few names everywhere, as it is namesakes that a trace fails to tell apart.

export const integers = [
  ['char', 1],
  ['signed char', 1],
  ['unsigned char', 1],
  ['uint8_t', 1],
  ['short', 2],
  ['uint16_t', 2],
  ['half', 2],
  ['int', 4],
  ['int', 4],
  ['unsigned', 4],
  ['int32_t', 4],
  ['long', 8],
  ['uint64_t', 8],
  ['unsigned long long', 8],
].map(([name, size]) => ({ kind: 'integer', name, size }));
export const int = integers[7];
const oddities = [
  { kind: 'integer', name: '_Bool' },
  { kind: 'integer', name: 'enum colour', isEnum: true },
];
export const names = ['a', 'b', 'x', 'buf', 'p'];
const inputs = [1, 2, 0];

/** @param keepSource whether the debugger will have the source, without which some lines have no stop */
export function randomProgram(seed, keepSource = true) {
  const program = new Generator(seed).program();
  return keepSource
    ? program
    : program.replace(/^(\s*(?:return|break|continue|goto|\(void\)|int result).*) \/\/ probe: .*/gm, '$1');
}

export class Generator {
  lines = [];
  records = [];
  functions = [];
  scopes = [[]];
  depth = 0;
  labels = 0;

  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  }

  below(limit) {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) % limit;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  times(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }

  emit(text, probed = false) {
    const probes = probed && this.places('integer').length > 0 ? this.times(2, 4, () => this.probe()).join('; ') : '';
    this.lines.push(`${'  '.repeat(this.scopes.length - 1)}${text}${probes && ` // probe: ${probes}`}`);
  }

  program() {
    this.emit(`// inputs: ${inputs.join(' ')}`);
    for (const header of ['assert', 'stdint', 'stdlib', 'string']) this.emit(`#include <${header}.h>`);
    this.emit('int nondet_int(void);\ntypedef short half;\nenum colour { RED, GREEN = 4, BLUE };\nint in0, in1, in2;');
    this.times(2, 3, (index) => this.record(index));
    this.times(2, 3, (index) => {
      const variable = { name: index === 0 ? this.pick(names) : `g${index}`, type: this.type(true) };
      this.emit(`${declaration(variable)};`);
      this.scopes[0].push(variable);
    });
    this.times(2, 2, (index) => this.function(index));
    this.block('void harness(void) {', [], () => {
      inputs.forEach((value, index) => {
        // CBMC cannot simplify this to an equality, so indexes stay symbolic.
        this.emit(`in${index} = nondet_int();\n  __CPROVER_assume(in${index} * 3u + 1u == ${value * 3 + 1}u);`);
      });
      this.times(3, 4, () => this.declare());
      this.times(8, 12, () => this.statement());
      this.emit('assert(in0 == 0);', true);
    });
    return `${this.lines.join('\n')}\n`;
  }

  record(index) {
    const isUnion = this.below(4) === 0;
    const members = isUnion
      ? [
          { name: 'all', type: integers[12] },
          { name: 'bytes', type: arrayOf(integers[3], 8) },
          { name: 'm', type: this.pick(integers) },
        ]
      : this.times(2, 4, (position) => ({ name: `m${position}`, type: this.type() }));
    const body = members.map((member) => `${declaration(member)};`);
    if (!isUnion && this.below(3) === 0) {
      body.push('unsigned low : 3; int high : 5;');
      members.push(...['low', 'high'].map((name) => ({ name, type: { kind: 'integer' } })));
    }
    if (!isUnion && this.below(4) === 0) {
      body.push('struct { short inner; };');
      members.push({ name: 'inner', type: integers[4] });
    }
    const keyword = isUnion ? 'union' : 'struct';
    const packed = !isUnion && this.below(6) === 0 ? ' __attribute__((packed))' : '';
    const isAlias = this.below(2) === 0;
    this.emit(
      isAlias
        ? `typedef ${keyword} { ${body.join(' ')} }${packed} r${index}_t;`
        : `${keyword} r${index} { ${body.join(' ')} }${packed};`,
    );
    this.records.push({ kind: 'record', name: isAlias ? `r${index}_t` : `${keyword} r${index}`, members, packed });
  }

  /** Past 64 elements, CBMC records writes to an array differently. */
  type(mayBeLong = false) {
    const choice = this.below(10);
    const base =
      choice < 3 && this.records.length > 0 ? this.pick(this.records) : this.pick(choice === 3 ? oddities : integers);
    if (this.below(3) > 0) return base;
    const isLong =
      mayBeLong &&
      this.below(2) === 0 &&
      (base.kind === 'integer' || base.members.every(({ type }) => type.kind === 'integer'));
    return isLong
      ? arrayOf(base, 66)
      : this.below(5) === 0 && base.kind === 'integer'
        ? arrayOf(arrayOf(base, 3), 3)
        : arrayOf(base, 3);
  }

  function(index) {
    const [name, record] = [`f${index}`, this.pick(this.records)];
    const [first, second] = [this.pick(names), 'r'];
    const parameters = [
      { name: first, type: pointerTo(int, 1) },
      { name: second, type: record },
      { name: 'depth', type: int, isFixed: true },
    ];
    this.block(`static int ${name}(${parameters.map(declaration).join(', ')}) {`, parameters, () => {
      this.declare(int);
      this.times(1, 2, () => this.declare());
      this.times(1, 3, () => this.statement());
      this.block('if (depth > 0) {', [], () => this.call({ name, record }, 'depth - 1'));
      this.emit(`*${first} += ${this.value()};`, true);
      this.times(0, 2, () => this.statement());
      this.emit(`return ${this.value()};`, true);
    });
    this.functions.push({ name, record });
  }

  block(head, variables, fill, tail = '}') {
    this.emit(head);
    this.scopes.push([...variables]);
    fill();
    this.scopes.pop();
    this.emit(tail);
  }

  /** A random part of each variable in scope, for each kind of part that it has. */
  places(kind, suits = () => true) {
    const visible = [...new Map(this.scopes.flat().map((variable) => [variable.name, variable])).values()];
    return visible
      .flatMap((variable) => this.parts(variable.name, variable.type).map((part) => ({ ...part, variable })))
      .filter((part) => part.type.kind === kind && suits(part));
  }

  parts(text, type) {
    const own = { text, type };
    if (type.kind === 'integer') return [own];
    if (type.kind === 'array') return [own, ...this.parts(`${text}[${this.index(type.length)}]`, type.element)];
    if (type.kind === 'pointer')
      return [own, ...this.parts(type.length > 1 ? `${text}[${this.index(type.length)}]` : `(*${text})`, type.element)];
    return [
      own,
      ...type.members.flatMap((member) =>
        this.parts(`${text}.${member.name}`.replace(/^\(\*(\w+)\)\.(\w+)$/, '$1->$2'), member.type),
      ),
    ];
  }

  index(length) {
    return this.below(2) === 0 || length < 3 ? this.below(Math.min(length, 3)) : `in${this.below(3)}`;
  }

  value() {
    const places = this.places('integer');
    const constant = () => this.pick([0, 1, 7, -3, 200, 70000, '0x89abcdefu', "'k'", '5000000000']);
    const term = () => (places.length > 0 && this.below(3) > 0 ? this.pick(places).text : constant());
    return this.below(2) === 0 ? term() : `${term()} ${this.pick(['+', '-', '^', '|'])} ${term()}`;
  }

  probe() {
    const [{ text }, other] = [this.pick(this.places('integer')), this.pick(this.places('integer')).text];
    const whole = this.pick([...this.places('record'), ...this.places('array')]);
    const forms = [
      `${text} * ${other}`,
      `${text} < ${other}`,
      `(unsigned char)${text} >> 1`,
      `-${text} / 3`,
      `${text} == BLUE`,
      `sizeof(${whole?.text ?? 'half'})`,
    ];
    return this.below(4) > 0 ? text : this.pick(forms);
  }

  declare(wanted) {
    const name = this.pick(
      names.filter((candidate) => !this.scopes.at(-1).some((variable) => variable.name === candidate)),
    );
    if (!name) return;
    // The new name is in scope in its own initialiser, so that must not use it.
    const outer = this.scopes;
    this.scopes = outer.map((scope) => scope.filter((variable) => variable.name !== name));
    const [type, initialiser, after] = wanted ? [wanted, this.value()] : this.initialised(name);
    this.scopes = outer;
    this.emit(`${declaration({ name, type })} = ${initialiser};`, true);
    if (after) this.emit(after);
    this.scopes.at(-1).push({ name, type });
  }

  initialised(name) {
    const choice = this.below(8);
    const target = this.pick([
      ...this.places('integer', ({ type }) => type.size),
      ...this.places('record'),
      ...this.places('array'),
    ]);
    if (choice < 2 && target?.type.kind === 'array' && target.type.element.kind !== 'array')
      return [pointerTo(target.type.element, 3), target.text];
    if (choice < 2 && target && target.type.kind !== 'array') return [pointerTo(target.type, 1), `&${target.text}`];
    if (choice === 3 && target?.type.size > 1)
      return [pointerTo(integers[2], 1), `(unsigned char *)&${target.text} + ${this.pick([1, 'in0'])}`];
    if (choice === 2) {
      const element = this.pick([...integers, ...this.records]);
      const call = this.pick([
        `calloc(3, sizeof(${element.name}))`,
        `calloc(in1 + 1, sizeof *${name})`,
        `calloc(1, sizeof *${name} * 3 + 1)`,
      ]);
      return [pointerTo(element, 3), call, `__CPROVER_assume(${name} != NULL);`];
    }
    const type = this.type(true);
    return [type, type.kind !== 'integer' ? '{0}' : type.isEnum ? 'GREEN' : this.value()];
  }

  call({ name, record }, depth) {
    const target = this.pick(this.places('integer', ({ type, variable }) => type === int && !variable.isFixed));
    const copied = this.pick(this.places('record', ({ type }) => type === record))?.text ?? `(${record.name}){0}`;
    if (!target) return this.assign();
    const call = `${name}(&${target.text}, ${copied}, ${depth})`;
    const result = `result${this.labels++}`;
    this.emit(
      this.below(2) === 0 ? `${call};` : `int ${result} =\n      ${call};`.replace('\n', ' // probe: in0\n'),
      false,
    );
  }

  assignment() {
    const target = this.pick(this.places('integer', ({ variable }) => !variable.isFixed));
    if (!target) return 'in2 = 0;';
    if (target.type.isEnum) return `${target.text} = ${this.pick(['RED', 'GREEN', 'BLUE'])};`;
    return `${target.text} ${target.type.size ? this.pick(['=', '=', '+=', '^=']) : '='} ${this.value()};`;
  }

  assign() {
    this.emit(this.assignment(), true);
  }

  loopWithJumps(condition, body) {
    const counter = `round${this.labels++}`;
    const [head, tail] = this.pick([
      [`while (${counter} < 2) {`, '}'],
      ['do {', `} while (${counter} < 2);`],
    ]);
    this.emit(`int ${counter} = 0;`);
    const fill = () => {
      this.emit(`${counter}++;`, true);
      this.block(`if (${condition}) {`, [], () => this.emit(this.pick(['break;', 'continue;']), true));
      this.assign();
      body();
    };
    this.block(head, [], fill, tail);
  }

  // CBMC 6.6 itself loses a `memset` of symbolic length into anything but an array of bytes, so none is made.
  statement() {
    const sized = () => this.pick(this.places('integer', ({ type, variable }) => type.size > 1 && !variable.isFixed));
    const body = () => {
      this.times(0, 1, () => this.declare());
      this.times(1, 2, () => this.statement());
    };
    const choice = this.below(this.scopes.length > 3 ? 10 : 19);
    const [word, record, array] = [
      sized(),
      this.pick(this.places('record')),
      this.pick(this.places('array', ({ type }) => type.element.size)),
    ];
    const twin =
      record &&
      this.pick(this.places('record', ({ type, variable }) => type === record.type && variable !== record.variable));
    const condition = `(${this.value()}) ${this.pick(['<', '!=', '>='])} ${this.below(9)}`;

    if (choice === 0 && word)
      this.emit(`((unsigned char *)&${word.text})[${this.pick([0, 1, 'in0'])}] = ${this.value()};`, true);
    else if (choice === 1 && twin) this.emit(`${record.text} = ${twin.text};`, true);
    else if (choice === 2 && twin) this.emit(`memmove(&${record.text}, &${twin.text}, sizeof ${record.text});`, true);
    else if (choice === 3 && array)
      this.emit(
        `memset(${array.text} + ${this.pick([0, 'in0'])}, ${this.below(256)}, ${array.type.element.size === 1 && /^\w+$/.test(array.text) ? this.pick([2, 'in1']) : 2});`,
        true,
      );
    else if (choice === 4 && array)
      this.emit(`*(uint16_t *)(${array.text} + ${this.pick([1, 'in0'])}) = ${this.value()};`, true);
    else if (choice === 5 && record) this.emit(`memset(&${record.text}, 0, sizeof ${record.text});`, true);
    else if (choice === 6) this.emit(`${this.assignment()} ${this.assignment()}`, true);
    else if (choice === 7) this.emit('(void)in0;', true);
    else if (choice === 10) this.block('{', [], body);
    else if (choice === 11)
      this.block(`for (int i = 0; i < 2; i++) {`, [{ name: 'i', type: int, isFixed: true }], body);
    else if (choice === 12) {
      this.block(`if (${condition}) {`, [], body);
      this.block('else {', [], body);
    } else if (choice === 13) {
      this.emit(`if (${condition})`, true);
      this.emit(`  ${this.assignment()}`);
    } else if (choice === 14) {
      this.block(`switch (in${this.below(3)}) {`, [], () => {
        for (const label of ['case 0:', 'case 1:', 'default:']) {
          this.emit(label);
          this.assign();
          if (this.below(3) > 0) this.emit('break;', true);
        }
      });
    } else if (choice === 15) this.loopWithJumps(condition, body);
    else if (choice === 16) {
      const label = `skip${this.labels++}`;
      this.block(`if (${condition}) {`, [], () => this.emit(`goto ${label};`, true));
      this.assign();
      this.emit(`${label}:`);
      this.assign();
    } else if (choice > 16 && this.functions.length > 0)
      this.call(this.pick(this.functions), this.below(this.functions.length + 1));
    else this.assign();
  }
}

export const arrayOf = (element, length) => ({ kind: 'array', element, length });
export const pointerTo = (element, length) => ({ kind: 'pointer', element, length });

export function declaration({ name, type }) {
  if (type.kind === 'array') return declaration({ name: `${name}[${type.length}]`, type: type.element });
  return type.kind === 'pointer' ? `${type.element.name} *${name}` : `${type.name} ${name}`;
}
