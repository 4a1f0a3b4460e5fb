// The checks of CBMC's that GCC has no sanitizer for. The macros tell by the operands' types which of them apply.
import type { OwnCheck } from '../../../model/native-test';
import { calleeOf, hasEffect, isPlace, isStep, mentions } from '../syntax/nodes';
import type { Node } from '../syntax/parser';
import { just } from '../syntax/tokens';
import type { Rule, Site } from './site';

const overflows: Record<string, string | undefined> = { '+': 'add', '-': 'sub', '*': 'mul' };

const isOn = (check: OwnCheck, { at }: Node, { checks, tokens }: Site): boolean =>
  checks.includes(check) && !tokens.at(at).unchecked.includes(check);

function checksOf(operator: string, left: string, right: string, node: Node, site: Site): string {
  const [on, verb] = [(check: OwnCheck): boolean => isOn(check, node, site), overflows[operator]];
  const all = [
    on('conversion') && !/^(,|&&|\|\||<<|>>|==>)$/.test(operator) && `PROOFSCOPE_CHECK_OPERANDS(${left}, ${right});`,
    on('unsigned-overflow') && verb && `PROOFSCOPE_CHECK_UNSIGNED(${verb}, "${operator}", ${left}, ${right});`,
    on('pointer-overflow') && /^[-+]$/.test(operator) && `PROOFSCOPE_CHECK_SUM(${left}, ${operator}, ${right});`,
    on('pointer-overflow') && /^([<>]=?|-)$/.test(operator) && `PROOFSCOPE_CHECK_RELATION(${left}, ${right});`,
  ];
  return all.filter(Boolean).join(' ');
}

/** The conditional promotes a bit-field, which `__auto_type` does not take. */
const promoted = (name: string): string => `__auto_type ${name} = 1 ? (`;

export const operations: Rule = (node, site) => {
  const [{ tokens, fresh }, { kind, parts }] = [site, node];
  const [[first, second], operator] = [parts, kind === 'binary' ? node.operator : node.operator.slice(0, -1)];
  if (!first || (kind !== 'binary' && kind !== 'assignment' && !isStep(node)) || !operator || !mentions(node)) return;
  const [left, right] = [fresh(), fresh()];
  const checks = checksOf(operator, left, second ? right : '1', node, site);
  // CBMC compares structs too.
  if (/^[=!]=$/.test(node.operator) && parts.every(isPlace)) {
    tokens.replace(just(node.at), `); __auto_type ${right} = ((void)0,`);
    return tokens.wrap(
      node,
      `({ __auto_type ${left} = ((void)0,`,
      `); ${checks} PROOFSCOPE_EQUAL(${left}, ${right}) ${operator} 1; })`,
    );
  }
  if (kind === 'binary' && checks) {
    tokens.replace(just(node.at), `) : 0; ${promoted(right)}`);
    return tokens.wrap(node, `({ ${promoted(left)}`, `) : 0; ${checks} ${left} ${operator} ${right}; })`);
  }
  if (kind === 'binary' || hasEffect(first)) return;
  const target = tokens.code(first);
  const stored = isOn('conversion', node, site)
    ? `PROOFSCOPE_CHECK_STORE((${target}), ${left}, ${operator}, ${second ? right : 1});`
    : '';
  if (!checks && !stored) return;
  const old = `${promoted(left)}${target}) : 0;`;
  if (second) tokens.wrap(second, `({ ${promoted(right)}`, `) : 0; ${old} ${checks} ${stored} ${right}; })`);
  else tokens.wrap(node, `(({ ${old} ${checks} ${stored} }),`, ')');
};

/** Those of casts, assignments, results, arguments and initialisers. */
export const conversions: Rule = (node, site) => {
  const [{ tokens, fresh }, [first, second]] = [site, node.parts];
  if (!isOn('conversion', node, site) || !first) return;
  const check = (value: Node | undefined, target: string): void => {
    if (!value || value.kind === 'list' || !mentions(value)) return;
    const name = fresh();
    tokens.wrap(
      value,
      `({ __auto_type ${name} = ((void)0,`,
      `); PROOFSCOPE_CHECK_FITS((${target}), ${name}); ${name}; })`,
    );
  };
  const type = node.kind === 'cast' ? tokens.code(tokens.inside(node.at)) : undefined;
  if (type && !/\bvoid\b|\*/.test(type)) check(first, `(${type}){ 0 }`);
  if (node.kind === 'assignment' && node.operator === '=') check(second, tokens.code(first));
  if (node.kind === 'statement' && node.operator === 'return') check(first, site.result);
  site
    .parameterTypes(calleeOf(node) ?? '')
    .forEach((own, index) => own && check(node.parts[index + 1], `(${own}){ 0 }`));
  if (node.declaration?.specifiers.some((index) => tokens.text(index) === '__auto_type')) return;
  for (const { initialiser, nameAt } of node.declaration?.declarators ?? [])
    check(
      node.parts.find((part) => part.first === initialiser?.first),
      tokens.text(nameAt),
    );
};
