import type { Clause } from '../syntax/declarations';
import { just } from '../syntax/tokens';
import type { Rule } from './site';

/** A loop runs as it is written. If the proof applies its contract, that is checked before each test of its condition. */
export const loopContracts =
  (isApplied: boolean): Rule =>
  (node, site) => {
    const [{ tokens }, { clauses = [], condition }] = [site, node];
    if (!condition || clauses.length === 0) return;
    const [loop, olds, place] = [site.fresh(), [] as string[], tokens.place(node.at)];
    const ofKind = (kind: string): Clause[] => (isApplied ? clauses.filter((one) => one.kind === kind) : []);
    const invariants = ofKind('loop_invariant').map(({ first }) => `(${site.clause(tokens.inside(first + 1), olds)})`);
    const measures = ofKind('decreases')
      .flatMap(({ first }) => tokens.split(tokens.inside(first + 1), ','))
      .map((part) => `(${site.clause(part)})`);
    for (const clause of clauses) tokens.replace(clause, '');
    if (invariants.length + measures.length === 0) return;
    const checks = [
      `if (!${loop}.rounds) { ${olds.join(' ')} }`,
      `proofscope_invariant(&${loop}, ${invariants.join(' && ') || 1}, ${place});`,
      measures.length > 0 ? `PROOFSCOPE_DECREASES(&${loop}, ${place}, ${measures.join(', ')});` : '',
      `${loop}.rounds++;`,
    ].join(' ');
    const body = node.operator === 'do' && node.parts[0];
    if (body) tokens.wrap(body, `{ ${checks}`, '}');
    else tokens.at(condition.first - 1).output += ` ({ ${checks} }), ${condition.last < condition.first ? 1 : ''}`;
    tokens.wrap(just(node.first), `PROOFSCOPE_LOOP(${loop})`, '');
  };
