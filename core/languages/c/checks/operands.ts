import type { Frame } from '../../../model/calls';
import { placeName } from '../../../model/location';
import { isNote, returnValue } from '../../../program/names';
import type { Term } from '../../../program/program';
import { isPlace, operandsOf, rootOf, unconverted, within } from '../../../program/terms';
import { isAggregate, isAlike, subobjectsAt } from '../../../program/types';
import { lastAssigned } from '../../../trace/assigned';
import type { When } from '../../../trace/terms';
import type { MemoryObject, Pointer, Value } from '../../../trace/values';
import { code, equation, type Fact, prose, say, type Words } from '../../diagnosis';
import { c } from '../language';
import { inUsersWords } from './quoting';
import type { Scene } from './scene';

const isVariable = (term: Term): boolean => isPlace(term) && !(term.kind === 'index' && term.base.kind === 'string');

export const isConstant = (term: Term): boolean =>
  [...within([term])].every(
    (part) => !isVariable(part) && !/^(result|member|primitive|unreadable|choice)$/.test(part.kind),
  );

/** The value of a term as the user has it, before any conversion. Nothing is said of a constant or of what is unknown. */
export function factOf(scene: Scene, given: Term, when: When, home?: Frame): Fact | undefined {
  const term = unconverted(given);
  if (isConstant(term)) return undefined;
  const value = scene.terms.load(term, when);
  const hasWay = isPlace(term) && term.kind !== 'symbol' && scene.terms.evaluate(term, when).type?.kind !== 'array';
  const hasIndex = term.kind === 'index' || term.kind === 'unary';
  const name = isPlace(term) && !hasIndex ? scene.nameOf(term, when, home) : scene.quote(term, when, home);
  if (!name || !/^[^…]*[a-z_]/i.test(name) || name === 'NULL') return undefined;
  // The verifier reads any value where the program may not read at all.
  const place = scene.terms.evaluate(term, when);
  const fault =
    hasWay && place.kind === 'place' && scene.memory.faultOf(place, when.step, { ...scene.timeline.failure, ...when });
  if (fault) return { ...prose(say`${code(name)} is ${fault === 'dangling' ? 'out of scope' : fault}`), name };
  if (value.kind === 'pointer') return name.startsWith('&') ? undefined : pointerFact(scene, name, value);
  if (value.kind === 'function') return equation(name, value.name);
  if (!isNumber(value)) return undefined;
  const text = scene.show(value, when.step);
  return term.kind === 'symbol' && isResult(term)
    ? { ...prose(say`the result is ${text}`), name, value: text }
    : equation(name, text);
}

const isResult = ({ symbol }: Term & { kind: 'symbol' }): boolean =>
  [symbol.sourceName, symbol.baseName].includes(returnValue);
const isNumber = ({ kind }: Value): boolean => kind === 'integer' || kind === 'float' || kind === 'enumerator';

/** The values of the variables and calls in some terms. Numbers tell more than pointers, and come first. */
export function operandFacts(scene: Scene, given: readonly Term[], when: When, home?: Frame): Fact[] {
  const { terms } = scene;
  const [numbers, indexes, pointers]: [Term[], Term[], Term[]] = [[], [], []];
  const visit = (term: Term, isWay: boolean): void => {
    if (isNote(rootOf(term)) || rootOf(term)?.baseName === '__CPROVER_rounding_mode') return;
    const isAddress = term.kind === 'unary' && term.operator === '&';
    const type = isPlace(term) ? terms.evaluate(term, when).type : undefined;
    if (type?.kind === 'pointer') {
      if (!isWay) pointers.push(term);
    } else if (type && !isAggregate(type)) (isWay ? indexes : numbers).push(term);
    const inner = isAddress ? operandsOf(unconverted(term.operand)) : operandsOf(term);
    for (const operand of inner) visit(operand, isWay || isAddress || isPlace(term));
    const made = term.kind === 'symbol' && term.symbol.isAuxiliary && lastAssigned(scene, term, when)?.term;
    if (made && made.kind === 'result' && !term.symbol.sourceName)
      for (const argument of made.call.args) visit(argument, true);
  };
  for (const term of given) visit(term, false);
  return [...numbers, ...pointers, ...indexes].flatMap((term) => factOf(scene, term, when, home) ?? []);
}

function pointerFact(scene: Scene, name: string, { object, offset, type }: Pointer): Fact | undefined {
  if (!object) return offset === 0n ? { ...prose(say`${code(name)} is NULL`), name, value: 'NULL' } : undefined;
  const own = variableName(object);
  if (own === name) return undefined;
  const part = [...subobjectsAt(object.type, offset)].find(
    (one) => one.offset === offset && (isAlike(one.type, type.target()) || type.target().name === 'void'),
  );
  if (own && part) return equation(name, `&${own}${part.path}`);
  const whole = objectName(scene, object);
  const where = offset === 0n || !object.type.exact ? say`the start of ${whole}` : say`byte ${offset / 8n} of ${whole}`;
  return offset === 0n || object.type.exact ? { ...prose(say`${code(name)} is at ${where}`), name } : undefined;
}

export function variableName({ variable }: MemoryObject): string | undefined {
  const name = variable && c.variableName(variable);
  return name && inUsersWords(name);
}

/** Reads like `table`, or `the block from list.c:11`. */
export function objectName(scene: Scene, object: MemoryObject): Words {
  const own = variableName(object);
  if (own) return code(own);
  const { label } = scene.heap.blockOf(object) ?? {};
  const [, file, line, number] = /@(.*):(\d+)(?:#(\d+))?$/.exec(label ?? '') ?? [];
  if (!file) return [object.literal ? 'a string literal' : 'an object without a name'];
  return say`${number ? `block ${number}` : 'the block'} from ${code(placeName({ file, line: Number(line) }))}`;
}
