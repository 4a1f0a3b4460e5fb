// Without a counterexample to name the inputs, a variable of the harness stands for the first value that it is given.
import { type GotoInstruction, type GotoModel, isSet, nil, partOf, textOf, type Tree } from '../formats/goto/model';
import { ExpressionError } from '../model/expression';
import { toBytes } from '../model/text';
import { calleeOf, unconditionalIn } from '../program/statements';
import type { Capture } from './captures';
import { variableOf } from './places';
import { typeOf } from './trees';

const targetOf = ({ code }: GotoInstruction): Tree => code.operands[0] ?? nil;
const rootOf = (place: Tree): Tree =>
  /^(member|index)$/.test(place.id) && place.operands[0] ? rootOf(place.operands[0]) : place;
const has = (whole: Tree, isIt: (part: Tree) => boolean): boolean =>
  isIt(whole) || whole.operands.some((part) => has(part, isIt));

/** Gives nothing if the harness has no such variable, and throws if it is not plain which value is the first. */
export function firstValueOf(name: string, model: GotoModel, harness: string): Capture | undefined {
  const body = model.functions.get(harness) ?? [];
  const named = (identifier: string): boolean => model.symbols.get(identifier)?.baseName === toBytes(name);
  const parameter = parametersOf(model, harness).find((one) => named(textOf(one, '#identifier')));
  const symbol = parameter && model.symbols.get(textOf(parameter, '#identifier'));
  if (symbol && body[0])
    return { point: { instruction: body[0], side: 'before' }, round: 1, value: variableOf(symbol) };

  const declared = body.find((one) => one.kind === 'declare' && named(textOf(targetOf(one), 'identifier')));
  if (!declared) return undefined;
  const [value, rest] = [targetOf(declared), body.slice(body.indexOf(declared) + 1)];
  const isIt = (part: Tree): boolean =>
    part.id === 'symbol' && textOf(part, 'identifier') === textOf(value, 'identifier');
  const isAddress = (part: Tree): boolean => part.id === 'address_of' && isIt(rootOf(part.operands[0] ?? nil));
  const unsure = new ExpressionError(`It is not plain where ${name} gets its value.`);
  const always = unconditionalIn(rest, true);
  let last = declared;
  for (const one of rest.filter(({ code, condition }) => has(code, isIt) || has(condition, isIt))) {
    const isWrite = /^(assign|call)$/.test(one.kind) && isIt(rootOf(targetOf(one)));
    const isRead = one.code.operands.slice(1).some((part) => has(part, isIt));
    if (isWrite && !isRead) {
      if (!always.has(one)) throw unsure;
      last = one;
      if (isIt(targetOf(one))) break;
    } else if (mayWriteThrough(one, isAddress, model)) throw unsure;
    else break;
  }
  return { point: { instruction: last, side: 'after' }, round: 1, value };
}

const parametersOf = ({ symbols }: GotoModel, name: string): readonly Tree[] =>
  partOf(symbols.get(name)?.type ?? nil, 'parameters').operands;

/** Whether it is a call that is given the address of a variable, and does not promise to leave that alone. */
function mayWriteThrough(one: GotoInstruction, isAddress: (part: Tree) => boolean, model: GotoModel): boolean {
  const parameters = parametersOf(model, calleeOf(one));
  const given = one.kind === 'call' ? (one.code.operands[2]?.operands ?? []) : [];
  return given.some(
    (argument, index) =>
      has(argument, isAddress) && !isSet(typeOf(parameters[index] ?? nil).operands[0] ?? nil, '#constant'),
  );
}
