import { ExactProgram } from '../../program/exact/program';
import { functionName, isBookkeeping, isCheckedBody, isNote } from '../../program/names';
import type { Term, TermOf } from '../../program/program';
import { rootOf, typeOf, unconverted, within } from '../../program/terms';
import { opaqueType } from '../../program/types';
import { lastAssigned } from '../../trace/assigned';
import type { Laid } from '../../trace/lay';
import type { When } from '../../trace/terms';
import { c } from './language';

const levels = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %'].map((one) => one.split(' '));
const levelOf = (operator: string): number => levels.findIndex((level) => level.includes(operator));

const floating: Record<string, string | undefined> = { plus: '+', minus: '-', mult: '*', div: '/' };
const builtIns: Record<string, string | undefined> = {
  count_leading_zeros: '__builtin_clz',
  count_trailing_zeros: '__builtin_ctz',
  popcount: '__builtin_popcount',
  isnan: 'isnan',
  isinf: 'isinf',
  abs: 'abs',
};

/** C's sign for an operation, with a `u` before a prefix. Those on floats are primitives of the program. */
export function operatorOf(term: Term): string | undefined {
  if (term.kind === 'binary') return term.operator;
  if (term.kind === 'unary') return `u${term.operator}`;
  if (term.kind !== 'primitive') return undefined;
  if (/^count_\w+_zeros$/.test(term.name)) return 'count';
  return /^[-+*/]$/.test(term.name) ? term.name : floating[term.name.replace(/^floatbv_/, '')];
}

/** Puts the terms of a program back into C. */
export class Spelling {
  constructor(private readonly parts: Pick<Laid, 'execution' | 'path' | 'terms' | 'program'>) {}

  /** Gives nothing if it has a part that the source does not. */
  of(term: Term, when: When, withIndexes = false): string | undefined {
    const spell = (inner: Term): string | undefined => this.of(inner, when, withIndexes);
    const operand = (inner: Term): string | undefined => {
      const text = spell(inner);
      return (
        text &&
        (unconverted(inner).kind === 'symbol' || /^(?:[\w$.()]|->|\[[^[\]]*\]|(?<=\w)\([^()]*\))+$/.test(text)
          ? text
          : `(${text})`)
      );
    };
    const index = (inner: Term): string | undefined => {
      const value = withIndexes ? this.parts.terms.load(inner, when) : undefined;
      return value?.kind === 'integer' ? String(value.value) : spell(inner);
    };
    const join = (...texts: (string | undefined)[]): string | undefined =>
      texts.includes(undefined) ? undefined : texts.join('');
    switch (term.kind) {
      case 'symbol':
        return c.variableName(this.parts.execution.variableOf(term.symbol)) ?? this.#temporary(term, when);
      case 'quoted':
        return withIndexes
          ? term.access.text.replace(
              /(?<=\[)[^[\]]+(?=\])/g,
              (text) => index({ ...term, access: { ...term.access, text } }) ?? text,
            )
          : term.access.text;
      case 'constant': {
        const value = this.parts.terms.load(term, when);
        if (value.kind === 'integer' || value.kind === 'float') return String(value.value);
        return term.type.kind === 'pointer' && term.bits === 0n ? 'NULL' : undefined;
      }
      case 'name':
        return term.name;
      case 'float':
        return term.text;
      case 'string':
        return JSON.stringify(Buffer.from(term.units.slice(0, -1)).toString());
      case 'function':
        return functionName(term);
      case 'member':
        return spell({ kind: 'field', base: term.base, member: { name: term.name, type: opaqueType(''), offset: 0n } });
      case 'convert':
        return spell(term.operand);
      case 'view':
        return spell(term.base);
      case 'index':
        return join(operand(term.base), '[', index(term.index), ']');
      case 'binary': {
        const side = (inner: Term, lowest: number): string | undefined => {
          const bare = unconverted(inner);
          const isTight =
            bare.kind === 'unary' ||
            bare.kind === 'primitive' ||
            (bare.kind === 'binary' && levelOf(bare.operator) >= lowest);
          return isTight ? spell(inner) : operand(inner);
        };
        const level = levelOf(term.operator);
        return join(side(term.left, level), ` ${term.operator} `, side(term.right, level + 1));
      }
      case 'conditional':
        return join(spell(term.condition), ' ? ', operand(term.then), ' : ', operand(term.otherwise));
      case 'primitive': {
        const [operator, [left, right]] = [operatorOf(term), term.operands];
        if (left && right && operator && levelOf(operator) >= 0)
          return spell({ kind: 'binary', operator, left, right });
        return left && term.name === 'floatbv_typecast' ? spell(left) : this.#primitive(term, spell);
      }
      case 'field': {
        if (term.member.name.startsWith('$anon')) return spell(term.base);
        let { base } = term;
        while (base.kind === 'field' && base.member.name.startsWith('$anon')) base = base.base;
        const pointer = base.kind === 'unary' && base.operator === '*' && unconverted(base.operand);
        return pointer &&
          !isReference(pointer) &&
          pointer.kind !== 'binary' &&
          (pointer.kind !== 'unary' || pointer.operator === '*')
          ? join(operand(pointer), '->', term.member.name)
          : join(operand(base), '.', term.member.name);
      }
      case 'unary': {
        const inner = unconverted(term.operand);
        if (term.operator === '*' && isReference(inner)) return spell(inner);
        if (term.operator === '*' && inner.kind === 'binary' && inner.operator === '+')
          return this.#firstOf(inner, when) ?? join(operand(inner.left), '[', index(inner.right), ']');
        if (term.operator === '*' && inner.kind === 'unary' && inner.operator === '&') return spell(inner.operand);
        // An array stands for the address of its first element.
        const first = term.operator === '&' && inner.kind === 'index' && unconverted(inner.index);
        return first && first.kind === 'constant' && first.bits === 0n
          ? spell(inner.base)
          : join(term.operator, operand(inner));
      }
      default:
        return undefined;
    }
  }

  /** `(&x)[0]` is `x`. */
  #firstOf({ left, right }: TermOf<'binary'>, when: When): string | undefined {
    const [address, index] = [unconverted(left), unconverted(right)];
    const isFirst = index.kind === 'constant' && index.bits === 0n;
    return isFirst && address.kind === 'unary' && address.operator === '&' && address.operand.kind === 'symbol'
      ? this.of(address.operand, when)
      : undefined;
  }

  #primitive({ name, operands }: TermOf<'primitive'>, spell: (term: Term) => string | undefined): string | undefined {
    if (name === 'forall' || name === 'exists') {
      const [binder, body] = operands;
      const bound = [...within(binder ? [binder] : [])].flatMap((one) =>
        one.kind === 'symbol' ? one.symbol.baseName : [],
      );
      const claim = body && spell(body);
      return claim && `__CPROVER_${name} { ${bound.join(', ')}; ${claim} }`;
    }
    const builtIn = /^(?:prophecy_)?(r?w?_ok|pointer_object|pointer_offset|object_size)$/.exec(name)?.[1];
    const title = builtIn ? `__CPROVER_${builtIn}` : (builtIns[name] ?? /^call (.*)/.exec(name)?.[1]);
    // CBMC adds the objects that have died to the arguments of `r_ok`.
    const args = operands.filter((one) => !isNote(rootOf(one))).map(spell);
    return title && !args.includes(undefined)
      ? `${functionName({ identifier: title })}(${args.join(', ')})`
      : undefined;
  }

  /** CBMC keeps the result of a call, the old value of `i++`, and what a contract remembers, in variables of its own. */
  #temporary(term: TermOf<'symbol'>, now: When): string | undefined {
    const { path, execution, program } = this.parts;
    const { baseName, location, identifier } = term.symbol;
    if (program instanceof ExactProgram && program.isBound(identifier)) return baseName;
    const { term: value, when } = lastAssigned(this.parts, term, now) ?? {};
    if (!value || !when) return undefined;
    if (value.kind === 'result') {
      const callee = execution.calls.from(path.stepAt(when.tick))?.callee;
      const args = value.call.args.filter((one) => !isBookkeeping(rootOf(one)?.identifier ?? ''));
      const texts = args.map((one) => this.of(one, when));
      return callee &&
        path.instructionAt(when.tick).kind === 'call' &&
        !callee.identifier.startsWith('__CPROVER_contracts_')
        ? `${functionName(callee)}(${texts.includes(undefined) ? '…' : texts.join(', ')})`
        : undefined;
    }
    const text = /^tmp_(post|cc)/.test(baseName) ? this.of(value, when) : undefined;
    if (text && baseName.startsWith('tmp_cc')) {
      const { callee } = path.frameAt(when.tick);
      const hasLoop = execution.localsOf(callee).some((one) => one.baseName.startsWith('__in_base_case'));
      const isOfLoop = (hasLoop || isCheckedBody(callee)) && location?.function === functionName(callee);
      return `__CPROVER_${isOfLoop ? 'loop_entry' : 'old'}(${text})`;
    }
    const change = when.tick + 1 < path.length ? path.instructionAt(when.tick + 1).assignments[0]?.value : undefined;
    const sum = change && unconverted(change);
    return text && sum?.kind === 'binary' ? text + sum.operator.repeat(2) : text;
  }
}

export function isReference(term: Term): boolean {
  const type = typeOf(term);
  return type?.kind === 'pointer' && !!type.reference;
}
