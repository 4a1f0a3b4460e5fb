import type { Node } from 'web-tree-sitter';
import type { Draft } from '../../model/harness';
import { UserError } from '../../model/user-error';
import { children, descendants, field, treeReader } from '../../source/parser';
import { functionItemOf } from '../../source/rust/items';

const longestSlice = 8;

/** A harness, for the end of the file, that calls a function with any arguments. */
export async function draftProof(file: string, text: string, wanted: string | number): Promise<Draft> {
  const found = (await treeReader('rust'))(text, (root) =>
    descendants(root, 'function_item')
      .map((node) => ({
        item: functionItemOf(node),
        parameters: children(field(node, 'parameters') ?? node).map(parameterOf),
        isUnsafe: /^[^(]*\bunsafe\b/.test(node.text),
      }))
      .findLast(({ item }) =>
        typeof wanted === 'number'
          ? item.first <= wanted && wanted <= item.last
          : [item.name, item.path.join('::')].includes(wanted),
      ),
  );
  if (!found)
    throw new UserError(
      `${file} has no function ${typeof wanted === 'number' ? `at line ${wanted}` : wanted}. Pick one of its functions.`,
    );
  const { item, parameters, isUnsafe } = found;
  if (
    [...item.generics, ...(item.owner?.generics ?? [])].length > 0 ||
    parameters.some(({ type }) => /\b(impl|dyn)\b/.test(type))
  )
    throw new UserError(
      `${item.name} is generic. Write a function that calls it with the types that you mean, and prove that.`,
    );
  const name = `check_${item.name}`;
  if (new RegExp(`\\bfn ${name}\\b`).test(text))
    throw new UserError(`${file} already has ${name}. Run that, or rename it first.`);

  const owner = item.path.slice(0, -1).join('::');
  const args = parameters.map(({ name: own, type }, index) =>
    argumentFor(own || `arg${index + 1}`, type.replace(/\bSelf\b/g, owner)),
  );
  const call = `${item.path.join('::')}(${args.map(({ passed }) => passed).join(', ')})`;
  const body = [
    ...args.map(({ made }) => made),
    `// Assume here what ${item.name} requires, and assert below what it ensures.`,
    `let _ = ${isUnsafe ? `unsafe { ${call} }` : call};`,
  ];
  const lines = ['', '#[cfg(kani)]', '#[kani::proof]', `fn ${name}() {`, ...body.map((line) => `    ${line}`), '}', ''];
  return { files: [{ path: file, text: `${text.endsWith('\n') ? '' : '\n'}${lines.join('\n')}`, isAppended: true }] };
}

function parameterOf(node: Node): { name: string; type: string } {
  if (node.type === 'self_parameter')
    return { name: 'this', type: node.text.replace(/^mut /, '').replace(/self$/, 'Self') };
  return {
    name: /^\w+$/.exec(field(node, 'pattern')?.text ?? '')?.[0].replace(/^_$/, '') ?? '',
    type: field(node, 'type')?.text ?? '_',
  };
}

function argumentFor(name: string, declared: string): { made: string; passed: string } {
  const [, reference = '', mutable = '', type = declared] = /^(&)\s*(?:'\w+\s+)?(mut )?(.*)$/s.exec(declared) ?? [];
  const [, inSlice, inVector] = /^\[([^;]+)\]$|^Vec<(.+)>$/.exec(type) ?? [];
  const borrowed = `${reference}${mutable}${name}`;
  if (inSlice)
    return {
      made: `let ${mutable}${name}: [${inSlice}; ${longestSlice}] = kani::any();`,
      passed: `kani::slice::any_slice_of_array${mutable && '_mut'}(${borrowed})`,
    };
  const value = inVector ? `kani::vec::any_vec::<${inVector}, ${longestSlice}>()` : 'kani::any()';
  return { made: `let ${mutable}${name}: ${type} = ${value};`, passed: borrowed };
}
