// The places in a function where CBMC chooses, and the order in which it does.
import { specifies } from '../syntax/declarations';
import { calleeOf, hasEffect, innermostFirst } from '../syntax/nodes';
import { just } from '../syntax/tokens';
import type { Rule } from './site';

/** The name of the table that has a variable's values. */
export const keyOf = (owner: string, variable: string): string => `${owner}: ${variable}`;

/** A contract may give the parameters other names than the body does. */
export const argumentKey = (callee: string, index: number): string => keyOf(callee, `argument ${index + 1}`);

/** Gives each variable without an initialiser its recorded value. Namesakes in a function share a table. */
export const setVariables =
  (statics: readonly string[]): Rule =>
  ({ declaration, parent }, site) => {
    const { tokens } = site;
    if (!declaration || parent?.kind === 'quantifier') return;
    const has = (word: string): boolean => specifies(tokens, declaration, word);
    if (has('typedef') || has('extern')) return;
    for (const index of declaration.specifiers) if (tokens.text(index) === 'register') tokens.at(index).output = '';
    const settings = declaration.declarators.flatMap(({ name, nameAt, last, initialiser, parameters }) => {
      const [variable, key] = [tokens.at(nameAt).output, keyOf(site.name, name)];
      if (parameters !== undefined || (has('static') && !statics.includes(key))) return [];
      const verb = has('static') ? 'SET_ONCE' : initialiser ? 'SKIP' : 'SET';
      return { verb, code: `PROOFSCOPE_${verb}(${variable}, "${key}")`, end: initialiser?.last ?? last };
    });
    const isAlone = parent?.kind !== 'loop' && declaration.declarators.length === 1;
    // A later declarator may read the variable, and the head of a loop has no room for a statement.
    for (const { code, end } of settings)
      if (isAlone) tokens.at(declaration.last).output += ` ${code};`;
      else if (!has('static') && !has('__auto_type'))
        tokens.at(end).output += `, *${site.fresh()} = (${code}, (void *)0)`;
  };

/** CBMC evaluates arguments from the left, and GCC from the right. */
export const orderArguments: Rule = (node, { tokens, fresh }) => {
  const [callee, ...args] = node.parts;
  const isPrimitive = /^__(builtin|CPROVER)_(?!file_local|uninterpreted)/.test(calleeOf(node) ?? '');
  if (node.kind !== 'call' || !callee || isPrimitive || args.filter(hasEffect).length < 2) return;
  // A compound literal would not outlive the block that holds the arguments.
  if (innermostFirst(node).some(({ kind }) => kind === 'list')) return;
  const [names, called] = [args.map(() => fresh()), tokens.code(callee)];
  tokens.replace({ first: callee.first, last: node.at }, '({');
  args.forEach((arg, index) => {
    tokens.wrap(arg, `__auto_type ${names[index]} = ((void)0,`, ');');
    tokens.replace(just(arg.last + 1), '');
  });
  tokens.replace(just(node.last), `${called}(${names.join(', ')}); })`);
};
