// Without a counterexample to name the inputs, a variable of the harness stands for the first value that it is given.
import { type GotoInstruction, type GotoModel, nil, partOf, textOf, type Tree } from '../formats/goto/model';
import { ExpressionError } from '../model/expression';
import { fromBytes, toBytes } from '../model/text';
import { treesIn } from '../program/exact/instructions';
import { calledFrom, calleeOf, calleesIn, unconditionalIn } from '../program/statements';
import type { Capture } from './captures';
import { variableOf } from './places';
import { typeOf } from './trees';

const targetOf = ({ code }: GotoInstruction): Tree => code.operands[0] ?? nil;
const rootOf = (place: Tree): Tree =>
  /^(member|index)$/.test(place.id) && place.operands[0] ? rootOf(place.operands[0]) : place;
const parametersOf = ({ symbols }: GotoModel, name: string): string[] =>
  partOf(symbols.get(name)?.type ?? nil, 'parameters').operands.map((one) => textOf(one, '#identifier'));
const isIndirect = ({ id }: Tree): boolean => id === 'dereference';
const isWrite = ({ kind }: GotoInstruction): boolean => kind === 'assign' || kind === 'call';
const isBulkWrite = ({ code }: GotoInstruction): boolean =>
  /^(array_(set|copy|replace)|havoc_object)$/.test(textOf(code, 'statement'));

/**
 * Gives nothing if the harness has no such variable, and throws if it is not plain which value is the first.
 * @param member the only one that is of interest. The capture is of the whole all the same.
 */
export function firstValueOf(
  name: string,
  member: string | undefined,
  model: GotoModel,
  harness: string,
): Capture | undefined {
  const body = model.functions.get(harness) ?? [];
  const parameter = parametersOf(model, harness)
    .map((identifier) => model.symbols.get(identifier))
    .find((symbol) => symbol?.baseName === toBytes(name));
  if (parameter && body[0])
    return { point: { instruction: body[0], side: 'before' }, round: 1, value: variableOf(parameter) };

  const isNamed = (one: Tree): boolean => model.symbols.get(textOf(one, 'identifier'))?.baseName === toBytes(name);
  const declared = body.find((one) => one.kind === 'declare' && isNamed(targetOf(one)));
  if (!declared) return undefined;
  const [value, rest] = [targetOf(declared), body.slice(body.indexOf(declared) + 1)];
  const isIt = (part: Tree): boolean => textOf(part, 'identifier') === textOf(value, 'identifier');
  const isAddress = (part: Tree): boolean => part.id === 'address_of' && isIt(rootOf(part.operands[0] ?? nil));
  const isMember = (part: Tree): boolean => textOf(part, 'component_name') === toBytes(member ?? '');
  const isSibling = (part: Tree): boolean =>
    member !== undefined &&
    part.id === 'member' &&
    !isMember(part) &&
    typeOf(value).id === 'struct_tag' &&
    textOf(typeOf(part.operands[0] ?? nil), 'identifier') === textOf(typeOf(value), 'identifier');
  const touches = (part: Tree, isWay: (way: Tree) => boolean): boolean =>
    !isSibling(part) && (isWay(part) || part.operands.some((inner) => touches(inner, isWay)));
  const uses = ({ code, condition }: GotoInstruction, isWay: (way: Tree) => boolean): boolean =>
    touches(code, isWay) || touches(condition, isWay);

  const unsure = new ExpressionError(`It is not plain where ${name} gets its value.`);
  const always = unconditionalIn(rest, true);
  let last = declared;
  for (const one of rest.filter((own) => uses(own, isIt))) {
    if (one.kind === 'call' && touches(one.code, isAddress)) {
      const called = [...calledFrom(model, [calleeOf(one)])].flatMap((callee) => model.functions.get(callee) ?? []);
      if (called.some((own) => (isWrite(own) && touches(targetOf(own), isIndirect)) || isBulkWrite(own))) throw unsure;
      if (called.some((own) => uses(own, member ? isMember : isIndirect))) break;
      continue;
    }
    const isRead = one.code.operands.slice(1).some((part) => touches(part, isIt));
    if (!isWrite(one) || isRead || !isIt(rootOf(targetOf(one)))) break;
    if (!always.has(one)) throw unsure;
    last = one;
    if (isIt(targetOf(one))) break;
  }
  return { point: { instruction: last, side: 'after' }, round: 1, value };
}

/** The variables of a harness whose names no trace can give to anything but their first values. */
export function constantsOf(model: GotoModel, harness: string): Set<string> {
  const body = model.functions.get(harness) ?? [];
  const addressed = [...treesIn(body)].flatMap(({ id, operands }) => (id === 'address_of' ? operands : []));
  const positions = new Map(body.map((one, index) => [one, index]));
  const firstLoop = Math.min(
    ...body.flatMap(({ targets }, index) => targets.map((one) => positions.get(one) ?? 0).filter((at) => at <= index)),
  );
  const straight = body.slice(0, firstLoop);
  const always = unconditionalIn(straight, true);
  const identifiers = (places: Tree[]): string[] => places.map((place) => textOf(rootOf(place), 'identifier'));
  const declaredIn = (some: GotoInstruction[]): string[] =>
    identifiers(some.filter(({ kind }) => kind === 'declare').map(targetOf));
  const written = identifiers(body.filter(isWrite).map(targetOf));
  const changed = new Set([
    ...identifiers([...addressed, ...body.filter((one) => isWrite(one) && !always.has(one)).map(targetOf)]),
    ...written.filter((name, index) => written.indexOf(name) < index),
  ]);
  const nameOf = (identifier: string): string => fromBytes(model.symbols.get(identifier)?.baseName ?? '');
  const callees = [...calledFrom(model, calleesIn(body))].flatMap((name) => model.functions.get(name) ?? []);
  const namesakes = new Set(declaredIn(callees).map(nameOf));
  const steady = [...parametersOf(model, harness), ...declaredIn(straight).filter((one) => !changed.has(one))];
  return new Set(steady.map(nameOf).filter((name) => !namesakes.has(name)));
}
