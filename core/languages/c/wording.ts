import { functionName } from '../../program/names';
import type { Term } from '../../program/program';
import { rootOf, typeOf, unconverted } from '../../program/terms';
import { partHit } from '../../trace/changes';
import type { Laid } from '../../trace/lay';
import type { When } from '../../trace/terms';
import type { Place } from '../../trace/values';
import type { Named, Wording } from '../inspector';
import { c } from './language';

type Parts = Pick<Laid, 'execution' | 'path' | 'timeline' | 'terms' | 'heap'>;

/** Puts the terms of a program back into C. */
export class CWording implements Wording {
  constructor(private readonly parts: Parts) {}

  written(written: Place, step: number): Named | undefined {
    const { heap, timeline, path } = this.parts;
    const { variable, frame } = written.object;
    const isOwn =
      variable && (heap.blockOf(written.object) || c.variableName(variable)) && (!frame || timeline.isShown(frame));
    const { name, place } = partHit(written, heap.nameOf(written.object));
    return isOwn ? { name, value: place, step: path.endOf(step) } : undefined;
  }

  read(term: Term, value: Place, when: When, withIndexes = false): Named | undefined {
    const name = this.#spell(term, when, withIndexes);
    return name && !isReference(term) ? { name, value, step: when.step } : undefined;
  }

  returned(_: unknown, place: Place): Place {
    return place;
  }

  /** Gives nothing if it has a part that the source does not. */
  #spell(term: Term, when: When, withIndexes: boolean): string | undefined {
    const spell = (inner: Term): string | undefined => this.#spell(inner, when, withIndexes);
    const operand = (inner: Term): string | undefined => {
      const text = spell(inner);
      return text && (/^(?:[\w$.()]|->|\[[^[\]]*\])+$/.test(text) ? text : `(${text})`);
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
      case 'constant':
        return term.type.kind === 'integer'
          ? String(term.type.signed ? BigInt.asIntN(Number(term.type.bits), term.bits) : term.bits)
          : undefined;
      case 'convert':
        return spell(term.operand);
      case 'view':
        return spell(term.base);
      case 'index':
        return join(operand(term.base), '[', index(term.index), ']');
      case 'binary':
        return join(operand(term.left), ` ${term.operator} `, operand(term.right));
      case 'field': {
        if (term.member.name.startsWith('$anon')) return spell(term.base);
        let { base } = term;
        while (base.kind === 'field' && base.member.name.startsWith('$anon')) base = base.base;
        const pointer = base.kind === 'unary' && base.operator === '*' && unconverted(base.operand);
        return pointer && !isReference(pointer) && pointer.kind !== 'binary' && pointer.kind !== 'unary'
          ? join(operand(pointer), '->', term.member.name)
          : join(operand(base), '.', term.member.name);
      }
      case 'unary': {
        const inner = unconverted(term.operand);
        if (term.operator === '*' && isReference(inner)) return spell(inner);
        if (term.operator === '*' && inner.kind === 'binary' && inner.operator === '+')
          return join(operand(inner.left), '[', index(inner.right), ']');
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

  /** CBMC keeps the result of a call, and the old value of `i++`, in a variable of its own. */
  #temporary(term: Term, when: When): string | undefined {
    const { terms, path, execution } = this.parts;
    const place = terms.evaluate(term, when);
    const step =
      place.kind === 'place' ? place.object.variable?.writes.findLast((write) => write < when.step) : undefined;
    const tick = step === undefined ? -1 : path.tickOf(step);
    const value =
      tick < 0
        ? undefined
        : path
            .instructionAt(tick)
            .assignments.find(({ target }) => rootOf(target)?.identifier === rootOf(term)?.identifier)?.value;
    if (value?.kind === 'result') {
      const callee = execution.calls.from(path.stepAt(tick))?.callee;
      return callee && path.instructionAt(tick).kind === 'call'
        ? `${functionName(callee)}(${value.call.args.length > 0 ? '…' : ''})`
        : undefined;
    }
    if (!value || !rootOf(term)?.baseName.startsWith('tmp_post')) return undefined;
    const change = tick + 1 < path.length ? path.instructionAt(tick + 1).assignments[0]?.value : undefined;
    const sum = change && unconverted(change);
    const text = this.#spell(value, { tick, step: step ?? 0 }, false);
    return text && sum?.kind === 'binary' ? text + sum.operator.repeat(2) : text;
  }
}

function isReference(term: Term): boolean {
  const type = typeOf(term);
  return type?.kind === 'pointer' && !!type.reference;
}
