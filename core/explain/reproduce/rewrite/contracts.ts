// The function that stands between one under contract and its callers.
import { Parser } from '../syntax/parser';
import type { Range } from '../syntax/tokens';
import type { Entity } from '../syntax/unit';
import { argumentKey } from './choices';
import type { Signature } from './signature';
import type { Site } from './site';

export const wrapperName = (name: string): string => `proofscope_contract_${name}`;

const result = '__CPROVER_return_value';

/**
 * An enforced contract has its requirements assumed and its promises checked. An assumed one has its requirements
 * checked, and its real body run. Only if the build has no body does the counterexample say what the call does.
 * @param body what to call, if there is a body
 */
export function wrapperOf(
  { clauses }: Entity,
  { name, body, isEnforced }: { name: string; body?: string; isEnforced: boolean },
  signature: Signature,
  site: Site,
): string {
  const { tokens, name: own } = site;
  const olds: string[] = [];
  const lineOf = (index: number): string => `\n# ${tokens.at(index).line} ${tokens.at(index).file}\n`;
  const all = (kind: string, verb: 'ASSUME' | 'CHECK'): string[] => [
    `proofscope_begin_clauses(${Number(verb === 'ASSUME')});`,
    ...clauses
      .filter((clause) => clause.kind === kind)
      .map(({ first }, index) => {
        const code = site.clause(tokens.inside(first + 1), olds);
        return `${lineOf(first)}PROOFSCOPE_${verb}_CLAUSE("${kind} clause ${index + 1} of ${own}", (${code}));`;
      }),
    'proofscope_begin_clauses(0);\n# 1 "<proofscope>"\n',
  ];
  const targets = clauses.flatMap(({ kind, first }) =>
    kind === 'assigns' ? targetsIn(tokens.inside(first + 1), site) : [],
  );
  const each = (macro: string): string[] =>
    signature.parameters.map(({ code }, index) => `${macro}(${code}, "${argumentKey(own, index)}");`);
  const call = `${body}(${signature.parameters.map(({ code }) => code).join(', ')})`;
  const run = signature.result ? `PROOFSCOPE_STORE(${result}, ${call});` : `${call};`;
  const listed = ['proofscope_targets proofscope_assigns = { .frame = __builtin_frame_address(0) };', ...targets];
  const [before, during, after] = isEnforced
    ? [
        [...each('PROOFSCOPE_SET_IF_CHOSEN'), ...all('requires', 'ASSUME'), ...listed],
        ['proofscope_allow(&proofscope_assigns);', run, 'proofscope_allow(0);'],
        all('ensures', 'CHECK'),
      ]
    : body
      ? [all('requires', 'CHECK'), ['proofscope_off_record++;', run, 'proofscope_off_record--;'], []]
      : [
          [...all('requires', 'CHECK'), ...listed],
          [...each('PROOFSCOPE_HAVOC'), signature.result ? `PROOFSCOPE_SET(${result}, "${own}()");` : ''],
          all('ensures', 'ASSUME'),
        ];
  const lines = [signature.result?.(result) ?? '', ...before, ...olds, ...during, ...after];
  return `${signature.head(wrapperName(name))} { ${lines.join(' ')} ${signature.result ? `return ${result};` : ''} }`;
}

/** The code that lists the memory of an assigns clause. A group of targets may follow a condition and a colon. */
function targetsIn(clause: Range, site: Site): string[] {
  const { tokens } = site;
  return tokens.split(clause, ';').flatMap((group) => {
    const { last } = new Parser(tokens, site.declarations, group.first).assignment();
    const isGuarded = tokens.text(last + 1) === ':';
    const condition = isGuarded ? site.clause({ first: group.first, last }) : '1';
    const targets = tokens
      .split(isGuarded ? { ...group, first: last + 2 } : group, ',')
      .map((range) => site.target(range));
    return `if (${condition}) { ${targets.join(' ')} }`;
  });
}
