import type { Node } from 'web-tree-sitter';
import { ancestors, children, descendants, field, firstLine, lastLine, treeReader } from '../parser';

/** A place in a file at which a call has been put in, to learn whether it is reached. */
export interface Probe {
  line: number;
  lastLine: number;
  /**
   * An `exit` ends the program. An `end` is where the harness is left in whichever way, and a `completion` is behind
   * its last statement.
   */
  kind: 'statement' | 'assertion' | 'exit' | 'end' | 'completion';
  /** The names and operators of a statement, without those of the statements in it. */
  words?: ReadonlySet<string>;
  /** Whether it returns from the harness. */
  returns?: boolean;
  /** Whether it is an assertion in no branch of the harness, and says more than that it is never reached. */
  isUnconditional?: boolean;
}

const statement = /_statement$|^local_variable_declaration$|^switch_expression$/;
const lists = /^(block|constructor_body|switch_block_statement_group)$/;
const heads = /^(if|while|do|for|enhanced_for)_statement$/;

/**
 * The text with a call before each statement. No line moves.
 * @param callFor gives the call to put in, which is always true
 * @param ending the line of a method whose end is to be probed too
 */
export async function withProbes(text: string, callFor: (probe: Probe) => string, ending?: number): Promise<string> {
  const insertions = (await treeReader('java'))(text, (root) => {
    const method = descendants(root, 'method_declaration').find((node) => firstLine(node) === ending);
    const body = method && field(method, 'body');
    const inner = probesBelow(root, callFor, body);
    if (!body) return inner;
    // JBMC also tries a program with its assertions off, and their conditions may hold assumptions.
    const at = (kind: Probe['kind']): string =>
      `assert ${callFor({ line: lastLine(body), lastLine: lastLine(body), kind })};`;
    // An `if` keeps javac from calling what follows unreachable.
    const [before, after] =
      field(method, 'type')?.text === 'void' ? ['if (true) {', `} ${at('completion')}`] : ['', ''];
    const opening: Insertion = [body.startIndex + 1, `try { ${before}`];
    const closing: Insertion = [body.endIndex - 1, `${after} } finally { ${at('end')} }`];
    return [opening, ...inner, closing];
  });
  let [probed, done] = ['', 0];
  for (const [at, inserted] of insertions.sort(([a], [b]) => a - b))
    [probed, done] = [probed + text.slice(done, at) + inserted, at];
  return probed + text.slice(done);
}

type Insertion = [offset: number, text: string];

/** In the order in which they nest. */
function probesBelow(node: Node, callFor: (probe: Probe) => string, harness: Node | undefined): Insertion[] {
  return children(node).flatMap((child): Insertion[] => {
    if (!isProbed(child, node)) return probesBelow(child, callFor, harness);
    const isBody = isBodyOf(child, node);
    const call = `${callFor(probeOf(child, harness))};`;
    const closing: Insertion[] = isBody ? [[child.endIndex, '}']] : [];
    const opening = isBody ? `{${call}${isYielded(child) ? 'yield ' : ''}` : call;
    return [[child.startIndex, opening], ...probesBelow(child, callFor, harness), ...closing];
  });
}

const isBodyOf = (child: Node, node: Node): boolean =>
  heads.test(node.type)
    ? ['body', 'consequence', 'alternative'].some((name) => field(node, name)?.id === child.id)
    : node.type === 'switch_rule';

const isProbed = (child: Node, node: Node): boolean =>
  statement.test(child.type) && (isBodyOf(child, node) || lists.test(node.type)) && !isIdle(child);

function probeOf(node: Node, harness: Node | undefined): Probe {
  const asserts = node.type === 'assert_statement' || /^throw\s+new\s+AssertionError\b/.test(node.text);
  const exits = /^(System|Runtime\s*\.\s*getRuntime\(\))\s*\.\s*(exit|halt)\b/.test(node.text);
  const around = [...ancestors(node)];
  const depth = around.findIndex(({ id }) => id === harness?.id);
  const isWithin = (passes: (outer: Node) => boolean): boolean => depth >= 0 && around.slice(0, depth).every(passes);
  return {
    line: firstLine(node),
    lastLine: lastLine(node),
    kind: asserts ? 'assertion' : exits ? 'exit' : 'statement',
    words: new Set(wordsOf(node)),
    returns: node.type === 'return_statement' && isWithin(({ type }) => !/^(lambda_expression|class_body)$/.test(type)),
    isUnconditional:
      node.type === 'assert_statement' && !/^assert[\s(]*false[\s)]*[;:]/.test(node.text) && isWithin(runsWhole),
  };
}

/** A `try` with a `catch` expects to be left early. */
const runsWhole = (node: Node): boolean =>
  /^(block|synchronized_statement|finally_clause|try_(with_resources_)?statement)$/.test(node.type) &&
  !children(node).some(({ type }) => type === 'catch_clause');

const wordsOf = (node: Node): string[] =>
  node.childCount === 0
    ? [node.text]
    : node.children.flatMap((child) => (child && !isProbed(child, node) ? wordsOf(child) : []));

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
