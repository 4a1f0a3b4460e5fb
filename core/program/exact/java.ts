import { type GotoInstruction, type GotoModel, textOf, type Tree, tree } from '../../formats/goto/model';
import { treesIn } from './instructions';

const nameOf = (one: Tree | undefined): string =>
  one?.id === 'typecast' ? nameOf(one.operands[0]) : one?.id === 'symbol' ? textOf(one, 'identifier') : '';

/** A program of JBMC's that leaves the same traces, but whose instructions depend on what they do in Java. */
export function asInJava({ symbols, functions }: GotoModel): GotoModel {
  const isSelfContained = selfContainedIn(functions);
  // These leave their results to the solver and constrain them on the side, or have them worked out in other steps.
  const ofStrings = new Set(
    [...functions].flatMap(([name, body]) =>
      name.startsWith('java::java.') && [...treesIn(body)].some(({ id }) => id === 'function_application') ? name : [],
    ),
  );
  const rewritten = [...functions].map(([name, given]): [string, GotoInstruction[]] => {
    const copies = new Map(given.map((one) => [one, { ...one }]));
    const body = [...copies.values()];
    for (const [index, one] of body.entries()) {
      one.targets = one.targets.flatMap((target) => copies.get(target) ?? []);
      // Each check is also assumed, which is no claim about the inputs. An `assert` ends in `assume false`.
      if (one.kind === 'assume' && body[index - 1]?.kind === 'assert' && one.condition.id !== 'constant')
        one.kind = 'skip';
      const callee = one.kind === 'call' ? nameOf(one.code.operands[1]) : '';
      const mark = isSelfContained(callee) ? '#once' : ofStrings.has(callee) && '#opaque';
      if (mark) one.code = { ...one.code, named: new Map([...one.code.named, [mark, tree('1')]]) };
    }
    return [name, body];
  });
  return { symbols, functions: new Map(rewritten) };
}

/** Tells the initialisers of classes that touch no field of another, and so do the same whenever they run. */
function selfContainedIn(functions: GotoModel['functions']): (callee: string) => boolean {
  const isInitialiser = (name: string): boolean => name.endsWith('.<clinit_wrapper>');
  const isOwn = (initialiser: string): boolean => {
    const [names, owner] = [new Set([initialiser]), initialiser.replace(/[^.]+$/, '')];
    for (const name of names)
      for (const one of name === initialiser || !isInitialiser(name) ? treesIn(functions.get(name) ?? []) : [])
        names.add(nameOf(one));
    const isField = (name: string): boolean => /^java::(?!java\.lang\.String\.Literal)[^:@<]+\.[^:@<.]+$/.test(name);
    return [...names].every((name) => !isField(name) || name.startsWith(owner) || /\.(\$ass\w+|\$VALUES)$/.test(name));
  };
  const found = new Set([...functions.keys()].filter((name) => isInitialiser(name) && isOwn(name)));
  return (callee) => found.has(callee);
}
