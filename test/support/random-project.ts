// A seeded generator of C programs in several files, made of what source text does not explain: macros, inline functions,
// namesakes, layouts, jumps and indirect calls. Each input may be 0, 1 or 2 without undefined behaviour.

import { arrayOf, declaration, Generator, int, integers, names, pointerTo } from './random-program';

// So many that each has few uses, and a slice that misses one use misses the input.
const inputNames = Array.from({ length: 32 }, (_, index) => `in${index}`);
const byte = integers[2];
/** The type of a name that is in scope and must not be read. */
const unset = { kind: 'unset' };

const preamble = `#include <assert.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#define PACKED __attribute__((packed))
#define PACKED_STRUCT(name, members) struct name { members } PACKED
#define MIX(l, r) ((uint64_t)(l) * 2 + (r))
#define MAX(l, r) ((l) > (r) ? (l) : (r))
#define MIN(l, r) ({ uint64_t first = (l), second = (r); first < second ? first : second; })
#define SALT (total ^ in7)
#define LOCAL(declarator, value) declarator = value
#define BOTH(l, r, value) l = value; r ^= 1
#define SET_IF(condition, to, value) if (condition) to = value; else total++
#define RETURN_IF(condition, value) do { if (condition) return value; } while (0)
#define REQUIRE(condition) do { if (!(condition)) exit(0); } while (0)
#define REPEAT(i, count) for (int i = 0; i < 2 && i < (count); i++)
#define SWAP(l, r) \\
  do { \\
    uint64_t old = l; \\
    l = r; \\
    { unsigned x = old; total ^= x; } \\
    r = old; \\
  } while (0)
typedef short half;
enum colour { RED, GREEN = 4, BLUE };
extern int ${inputNames.join(', ')};
extern unsigned total;
int nondet_int(void);
static inline unsigned sum(int count, ...) {
  va_list rest;
  va_start(rest, count);
  unsigned x = 0;
  REPEAT(i, count) {
    x += va_arg(rest, unsigned); // probe: count; i; x
  }
  va_end(rest);
  return x; // probe: x
}
static inline void store(int when, ...) {
  va_list rest;
  va_start(rest, when);
  int *p = va_arg(rest, int *);
  uint64_t b = va_arg(rest, uint64_t);
  if (when) *p = b; // probe: when; *p; b
  va_end(rest);
}`;

/**
 * The files, with the harness in `main.c`, the inputs that it pins, and integer expressions that are valid at its
 * assertion, which always fails.
 */
export const randomProject = (seed) => new ProjectGenerator(seed).project(seed % 2 === 0);

class ProjectGenerator extends Generator {
  inputs = inputNames.map(() => this.below(3));

  project(hasChecks) {
    const files = { 'shared.h': this.file(() => this.header()) };
    const [globals, inline] = [this.scopes[0], this.functions];
    const units = ['left', 'right'];
    let observable;
    for (const unit of [...units, 'main']) {
      [this.scopes, this.functions] = [[[...globals]], [...inline]];
      files[`${unit}.c`] = this.file(() => {
        this.emit('#include "shared.h"');
        for (const name of ['state', this.pick(names)]) this.static(name);
        this.function('static int step', 2);
        if (unit !== 'main') return this.function(`int ${unit}`, 3);
        this.functions.push(...units);
        observable = this.harness(globals);
      });
    }
    // The checks change which steps CBMC records.
    const checks = hasChecks ? [] : ['--no-standard-checks'];
    const args = ['left.c', 'right.c', '--unwind', '9', '--no-malloc-may-fail', ...checks];
    files['proofscope.json'] = JSON.stringify({ cbmc: { args } });
    return { files, inputs: this.inputs, observable };
  }

  file(fill) {
    this.lines = [];
    fill();
    return `${this.lines.join('\n')}\n`;
  }

  /** CBMC folds a jump into the branch before it, and then has no instruction on its line. */
  emit(text, probed) {
    super.emit(text, probed && !/^(break|continue);/.test(text));
  }

  header() {
    this.lines.push(...preamble.split('\n'));
    this.times(2, 2, (index) => this.record(index));
    const wire = this.wire();
    const passed = (this.passed = this.pick(this.records));
    this.emit(`typedef int action(int *, ${passed.name});\naction left, right;`);
    this.scopes[0].push({ name: 'total', type: integers[9] });
    for (const variable of [
      { name: 'packet', type: wire },
      { name: 'g', type: this.type() },
    ]) {
      this.emit(`extern ${declaration(variable)};`);
      this.scopes[0].push(variable);
    }
    this.function('static inline int helper', 1);
  }

  /** A packed struct with no padding, so that each of its bytes has a value. */
  wire() {
    const members = this.times(2, 3, (index) => ({ name: `m${index}`, type: this.pick(integers) }));
    const body = members.map((member) => `${declaration(member)};`);
    const [width, bytes] = [2 + this.below(5), members.reduce((sum, { type }) => sum + type.size, 1)];
    body.splice(this.below(3), 0, `unsigned low : ${width}; int high : ${8 - width};`);
    members.push(...['low', 'high'].map((name) => ({ name, type: { kind: 'integer' } })));
    const text = body.join(' ');
    this.emit(
      this.pick([
        `PACKED_STRUCT(wire, ${text});`,
        `struct PACKED wire { ${text} };`,
        `struct wire { ${text} } PACKED;`,
      ]),
    );
    this.records.push({ kind: 'record', name: 'struct wire', members, packed: true, bytes });
    return this.records.at(-1);
  }

  function(head, size) {
    const parameters = [
      { name: this.pick(names), type: pointerTo(int, 1) },
      { name: 'r', type: this.passed },
    ];
    this.block(`${head}(${parameters.map(declaration).join(', ')}) {`, parameters, () => {
      if (this.below(2) === 0) this.static('calls', integers[9]);
      this.declare(int);
      this.times(size, size, () => this.statement());
      this.emit(`*${parameters[0].name} ^= ${this.value()};`, true);
      this.emit(`return ${this.value()};`, true);
    });
    this.functions.push(head.split(' ').at(-1));
  }

  harness(globals) {
    let observable;
    this.isInHarness = true;
    this.emit(`int ${inputNames.join(', ')};`);
    for (const variable of globals) this.emit(`${declaration(variable)};`);
    this.emit('static action *const actions[3] = {left, step, right};');
    this.block('void harness(void) {', [], () => {
      // CBMC cannot simplify this to an equality, so the inputs stay symbolic.
      for (const [index, name] of inputNames.entries())
        this.emit(`${name} = nondet_int();\n  __CPROVER_assume(${name} * 3u + 1u == ${this.inputs[index] * 3 + 1}u);`);
      this.declare(int);
      this.times(2, 3, () => this.declare());
      this.times(3, 5, () => this.statement());
      this.call(this.pick(['left', 'right', `actions[${this.input()}]`]));
      this.times(3, 5, () => this.statement());
      observable = [...new Set(this.times(3, 3, () => this.places('integer').map(({ text }) => text)).flat())];
      this.emit('assert(in0 < 0);', true);
    });
    return observable;
  }

  parts(text, type) {
    if (type === unset) return [];
    const [own, ...inner] = super.parts(text, type);
    const offset = type.bytes && this.pick([this.below(type.bytes), `${this.below(type.bytes - 2)} + ${this.input()}`]);
    const bytes = type.bytes ? [{ text: `((unsigned char *)&${text})[${offset}]`, type: byte }] : [];
    return [own, ...bytes, ...inner.map((part) => (type.packed ? { ...part, isMisaligned: true } : part))];
  }

  input() {
    return this.pick(inputNames);
  }

  index(length) {
    return this.below(3) > 0 || length < 3 ? this.below(Math.min(length, 3)) : this.input();
  }

  target() {
    return this.pick(this.places('integer', ({ type, variable }) => !variable.isFixed && !type.isEnum)).text;
  }

  /** A place of this type that a pointer may point to. */
  pointee(type, scopes = this.scopes) {
    const suits = (part) => part.type === type && !part.isMisaligned && !part.variable.isFixed;
    return this.pick(this.places(type.kind, (part) => suits(part) && scopes.flat().includes(part.variable)))?.text;
  }

  term() {
    const place = () => this.pick(this.places('integer')).text;
    return this.pick([
      place,
      place,
      place,
      () => this.input(),
      () => this.pick([1, 7, -3, 200, 70000, '0x89abcdefu']),
    ])();
  }

  value() {
    const [l, r] = [this.term(), this.term()];
    const plain = [l, l, l, `${l} ^ ${r}`, `(uint64_t)${l} + ${r}`];
    return this.pick([...plain, ...plain, `MIX(${l}, ${r})`, `MAX(${l}, ${r})`, `MIN(${l}, ${r})`, `SALT ^ ${l}`]);
  }

  condition() {
    const [input, place] = [this.input(), this.target()];
    return this.pick([input, `${input} == 1`, `${place} > ${input}`, `${input} < 2 && ${place} != 1`, `${place} == 0`]);
  }

  probe() {
    const { text } = this.pick(this.places('integer'));
    const whole = this.pick([...this.places('record'), ...this.places('array')]).text;
    return this.below(13) > 0 ? text : `sizeof(${whole})`;
  }

  assignment() {
    const [target, value] = [this.target(), this.value()];
    return this.pick([`${target} = ${value};`, `${target} ^= ${value};`, `${target} += (uint64_t)${this.term()};`]);
  }

  static(name, type = this.type()) {
    this.emit(`static ${declaration({ name, type })} = ${type.size ? 1 + this.below(99) : '{0}'};`);
    this.scopes.at(-1).push({ name, type });
  }

  initialised(name) {
    const choice = this.below(6);
    const { type } = this.pick([...this.places('integer', ({ type }) => type.size), ...this.places('record')]);
    const [one, other] = [this.pointee(type), this.pointee(type)];
    if (choice < 2 && one) return [pointerTo(type, 1), `${this.input()} ? &${one} : &${other}`];
    if (choice === 2) return [pointerTo(type, 3), `calloc(3, sizeof *${name})`];
    const own = this.type();
    return [own, own.kind !== 'integer' ? '{0}' : own.isEnum ? 'GREEN' : this.value()];
  }

  call(callee) {
    const target = this.pointee(int) ?? '(int){0}';
    const copied = this.pick(this.places('record', ({ type }) => type === this.passed))?.text;
    const call = `${callee}(&${target}, ${copied ?? `(${this.passed.name}){0}`});`;
    this.emit(this.below(2) === 0 ? call : `${this.target()} = ${call}`, true);
  }

  /** A block that starts with a name of its own, which `fill` is given before it has a type. */
  shadowing(fill) {
    this.block('{', [], () => {
      const variable = { name: this.pick(names), type: unset };
      this.scopes.at(-1).push(variable);
      fill(variable, variable.name, () => this.times(1, 2, () => this.statement()));
    });
  }

  /** No statement leaves a name in the scope around it, so any of them can be jumped over. */
  statement() {
    const makers = [...this.simple(), ...(this.scopes.length < (this.isInHarness ? 4 : 3) ? this.compound() : [])];
    const text = this.pick(makers)();
    if (typeof text === 'string') this.emit(text, true);
  }

  simple() {
    const record = this.pick(this.places('record'));
    const twin = this.pick(
      this.places('record', ({ type, variable }) => type === record.type && variable !== record.variable),
    );
    const array = this.pick(this.places('array', ({ type }) => type.element.size));
    const pointer = this.pick(this.places('pointer', ({ type }) => type.length === 1));
    const mayOverlap = [record, twin].some((part) => part?.variable.type.kind === 'pointer');
    const assign = () => this.assignment();
    return [
      assign,
      assign,
      () => `SWAP(${this.target()}, ${this.target()});`,
      () => `BOTH(${this.target()}, ${this.target()}, ${this.value()});`,
      () => `SET_IF(${this.condition()}, ${this.target()}, ${this.value()});`,
      () =>
        `${this.target()} = sum(${this.pick([2, this.input()])}, (unsigned)${this.term()}, (unsigned)${this.term()});`,
      () => this.leave(),
      () => this.pointee(int) && `store(${this.input()}, &${this.pointee(int)}, (uint64_t)${this.term()});`,
      () => `memset(&${record.text}, 0, sizeof ${record.text});`,
      twin && (() => `${record.text} = ${twin.text};`),
      twin && (() => `${mayOverlap ? 'memmove' : 'memcpy'}(&${record.text}, &${twin.text}, sizeof ${record.text});`),
      array && (() => `memset(&${array.text}[${this.below(2)}], ${this.pick([165, this.input()])}, 2);`),
      pointer && (() => this.redirect(pointer)),
      this.functions.length > 0 && (() => this.call(this.pick(this.functions))),
    ].filter(Boolean);
  }

  /** The harness and the process are left early only with other inputs than the pinned ones. */
  leave() {
    const index = this.below(inputNames.length);
    const other = (this.inputs[index] + 1) % 3;
    if (this.below(3) === 0) return `REQUIRE(in${index} != ${other});`;
    if (this.isInHarness) return `if (in${index} == ${other}) ${this.pick(['return', 'exit(0)'])};`;
    return `RETURN_IF(${this.condition()}, ${this.value()});`;
  }

  /** The new target lives as long as the pointer, and is not reached through another pointer. */
  redirect({ text, type, variable }) {
    const depth = this.scopes.findIndex((scope) => scope.includes(variable));
    const lasting = this.scopes.slice(0, depth + 1).flat();
    const target = this.pointee(type.element, [lasting.filter((one) => one.type.kind !== 'pointer')]);
    return target ? `if (${this.condition()}) ${text} = &${target};` : this.assignment();
  }

  compound() {
    const body = () => {
      this.times(0, 1, () => this.declare());
      this.times(1, 2, () => this.statement());
    };
    const [label, type] = [`label${this.labels++}`, this.pick(integers)];
    return [
      () => this.block(`REPEAT(i, ${this.pick([2, this.input()])}) {`, [{ name: 'i', type: int, isFixed: true }], body),
      () => this.loopWithJumps(this.condition(), body),
      () => {
        this.block(`if (${this.condition()}) {`, [], body);
        this.times(0, 1, () => this.block('else {', [], body));
      },
      () =>
        this.block(`switch (${this.input()}) {`, [], () => {
          for (const head of ['case 0:', this.pick(['case 1:', 'default:'])]) {
            this.emit(head);
            this.assign();
            if (this.below(3) > 0) this.emit('break;');
          }
        }),
      () =>
        this.shadowing((variable, name, more) => {
          const local = `LOCAL(${type.name} ${name}, ${this.value()});`;
          this.emit(this.pick([local, local, `static ${type.name} ${name} = 5;`]));
          variable.type = type;
          this.emit(`${name} ^= ${this.value()};`, true);
          more();
        }),
      () =>
        this.shadowing((variable, name, more) => {
          this.emit(`if (${this.condition()}) goto ${label};`, true);
          this.emit(`${type.name} ${name} = ${this.value()};`, true);
          variable.type = type;
          more();
          variable.type = unset;
          this.emit(`${label}:`);
          this.emit(`${name} = ${this.value()};`, true);
          variable.type = type;
          this.assign();
        }),
      () =>
        this.shadowing((variable, name, more) => {
          this.emit(`int ${label}_round = 0;`);
          this.emit(`${label}:;`);
          this.emit(`${type.name} ${name} = ${this.value()};`, true);
          variable.type = type;
          more();
          this.emit(`if (${label}_round++ < 1 && ${this.input()}) goto ${label};`, true);
        }),
      () =>
        this.shadowing((variable, name, more) => {
          this.emit(`${type.name} ${name}[${this.input()} + 3];`);
          this.emit(`for (int j = 0; j < 3; j++) ${name}[j] = j ^ ${this.term()};`);
          variable.type = arrayOf(type, 3);
          this.emit(`${this.target()} = ${name}[sizeof ${name} / sizeof *${name} - 3];`, true);
          more();
        }),
      this.functions.length > 1 &&
        (() =>
          this.block('{', [], () => {
            const [one, other] = this.times(2, 2, () => this.pick(this.functions));
            this.emit(`action *chosen = ${this.input()} ? ${one} : ${other};`, true);
            this.call(this.pick(['chosen', '(*chosen)']));
          })),
    ].filter(Boolean);
  }
}
