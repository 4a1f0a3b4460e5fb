import type { Node } from 'web-tree-sitter';
import { children, descendants, field, firstLine, lastLine, treeReader } from '../parser';

/** A place in a file at which a call has been put in, to learn whether it is reached. */
export interface Probe {
  line: number;
  /** An `end` is where a method is left, in whichever way. */
  kind: 'statement' | 'assertion' | 'end';
}

const statement = /_statement$|^local_variable_declaration$|^switch_expression$/;
const lists = /^(block|constructor_body|switch_block_statement_group)$/;
const heads = /^(if|while|do|for|enhanced_for)_statement$/;

/**
 * The text with a call before each statement. No line moves.
 * @param callFor gives the statement to put in
 * @param ending the line of a method whose end is to be probed too
 */
export async function withProbes(text: string, callFor: (probe: Probe) => string, ending?: number): Promise<string> {
  const insertions = (await treeReader('java'))(text, (root) => {
    const method = descendants(root, 'method_declaration').find((node) => firstLine(node) === ending);
    const body = method && field(method, 'body');
    const inner = probesBelow(root, callFor);
    if (!body) return inner;
    const opening: Insertion = [body.startIndex + 1, 'try {'];
    const closing: Insertion = [body.endIndex - 1, `} finally { ${callFor({ line: lastLine(body), kind: 'end' })} }`];
    return [opening, ...inner, closing];
  });
  let [probed, done] = ['', 0];
  for (const [at, inserted] of insertions.sort(([a], [b]) => a - b))
    [probed, done] = [probed + text.slice(done, at) + inserted, at];
  return probed + text.slice(done);
}

type Insertion = [offset: number, text: string];

/** In the order in which they nest. */
function probesBelow(node: Node, callFor: (probe: Probe) => string): Insertion[] {
  return children(node).flatMap((child): Insertion[] => {
    const isBody = heads.test(node.type)
      ? ['body', 'consequence', 'alternative'].some((name) => field(node, name)?.id === child.id)
      : node.type === 'switch_rule';
    if (!statement.test(child.type) || !(isBody || lists.test(node.type)) || isIdle(child))
      return probesBelow(child, callFor);
    const asserts = child.type === 'assert_statement' || /^throw\s+new\s+AssertionError\b/.test(child.text);
    const call = callFor({ line: firstLine(child), kind: asserts ? 'assertion' : 'statement' });
    const closing: Insertion[] = isBody ? [[child.endIndex, '}']] : [];
    const opening = isBody ? `{${call}${isYielded(child) ? 'yield ' : ''}` : call;
    return [[child.startIndex, opening], ...probesBelow(child, callFor), ...closing];
  });
}

/** The value of an arrow in a `switch` that is no statement. */
function isYielded(node: Node): boolean {
  const around = node.parent?.type === 'switch_rule' ? node.parent.parent?.parent?.parent : undefined;
  const holdsStatements =
    around && (lists.test(around.type) || heads.test(around.type) || around.type === 'labeled_statement');
  return node.type === 'expression_statement' && !!around && !holdsStatements;
}

/** A declaration without a value runs no code. */
const isIdle = (node: Node): boolean =>
  node.type === 'local_variable_declaration' && !children(node).some((one) => field(one, 'value'));
