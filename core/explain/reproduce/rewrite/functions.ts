// Applies the rules to the body of a function, and to the clauses of its contract.
import type { Recipe } from '../../../model/native-test';
import { functionName } from '../../../program/names';
import { calleeOf, innermostFirst } from '../syntax/nodes';
import { type Node, Parser } from '../syntax/parser';
import { just } from '../syntax/tokens';
import type { Entity } from '../syntax/unit';
import { accesses, primitives, writes } from './accesses';
import { conversions, operations } from './arithmetic';
import { orderArguments, setVariables } from './choices';
import { implications, pointerPredicates, quantifiers, repeatedConditions } from './logic';
import { loopContracts } from './loops';
import type { Rule, Site } from './site';

const isHistory = (node: Node): boolean => /^__CPROVER_(old|loop_entry)$/.test(calleeOf(node) ?? '');
const isInHistory = ({ parent }: Node): boolean => !!parent && (isHistory(parent) || isInHistory(parent));

/** By the names that CBMC's pragmas have for them. */
const sanitizers: Record<string, string | undefined> = {
  'signed-overflow': 'signed-integer-overflow',
  'undefined-shift': 'shift',
  'div-by-zero': 'integer-divide-by-zero',
  bounds: 'bounds',
};

export class FunctionRewriter {
  #count = 0;

  constructor(private readonly recipe: Recipe) {}

  siteOf(entity: Entity): Site {
    const [{ unit }, name] = [entity, functionName({ identifier: entity.name })];
    const [{ tokens }, declarations] = [unit, unit.declarations.inner()];
    const parameters = declarations.parametersOf(entity).map(({ declarators }) => declarators[0]?.name);
    const site: Site = {
      tokens,
      declarations,
      name,
      checks: Object.hasOwn(this.recipe.checks, name) ? (this.recipe.checks[name] ?? []) : [],
      result: `${tokens.at(entity.nameAt).output}(${parameters.join(', ')})`,
      parameterTypes: (callee) => {
        const opener = unit.named(callee).at(-1)?.parameters;
        return (opener === undefined ? [] : tokens.split(tokens.inside(opener), ',')).map((range) => {
          const { specifiers, declarators } = unit.declarations.inner().read(range.first, range.last);
          const isPlain = range.first + specifiers.length + declarators.length > range.last;
          return isPlain ? specifiers.map((index) => tokens.text(index)).join(' ') : undefined;
        });
      },
      fresh: () => `proofscope_${++this.#count}`,
      clause: (range, olds = []) => {
        const root = new Parser(tokens, declarations, range.first).expression();
        this.#apply(root, site, (node) => {
          if (!isHistory(node)) return;
          const [saved, code] = [site.fresh(), tokens.code(tokens.inside(node.at))];
          unit.head.add(`static __attribute__((unused)) void *${saved};`);
          olds.push(`PROOFSCOPE_SAVE(${saved}, (${code}));`);
          tokens.replace(node, `PROOFSCOPE_SAVED(${saved}, (${code}))`);
        });
        return tokens.code(range);
      },
      target: (range) => {
        const root = new Parser(tokens, declarations, range.first).assignment();
        root.parent = { ...root, kind: 'prefix', operator: '&', parts: [root] };
        this.#apply(root, site, () => undefined);
        return root.kind === 'call' ? `${tokens.code(root)};` : `__CPROVER_typed_target((${tokens.code(root)}));`;
      },
    };
    return site;
  }

  /** @param rename gives the name to use for a function, if it is not its own */
  body(entity: Entity, rename: (name: string) => string | undefined): void {
    const { declaration } = entity;
    const site = this.siteOf(entity);
    const { tokens } = site;
    if (!declaration.body) return;
    const root = new Parser(tokens, site.declarations, declaration.body.first).statement();
    const prototypes = new Set<string>();
    for (const { kind, operator, at } of innermostFirst(root)) {
      const other = kind === 'name' && operator !== entity.name && rename(operator);
      if (!other) continue;
      if (entity.unit.entities.has(operator)) prototypes.add(`extern __typeof__(${tokens.at(at).output}) ${other};`);
      tokens.at(at).output = other;
    }
    this.#apply(root, site, loopContracts(this.recipe.checksLoops));
    const unchecked = new Set(tokens.in(declaration.body).flatMap((token) => token.unchecked));
    const exemptions = [...unchecked].flatMap((check) => sanitizers[check] ?? []);
    const attributes = exemptions.map((one) => `__attribute__((no_sanitize("${one}")))`);
    tokens.wrap(just(declaration.first), [...prototypes, ...attributes].join(' '), '');
  }

  #apply(root: Node, site: Site, last: Rule): void {
    const { hasVastObjects } = this.recipe;
    const isWatched = hasVastObjects || site.checks.some((one) => /^(access|pointer-overflow)$/.test(one));
    const ofAll = [implications, repeatedConditions, quantifiers, pointerPredicates];
    const ofHistory = [accesses('LENIENT', hasVastObjects), ...ofAll];
    const ofCode = [
      ...(isWatched ? [accesses('CHECKED', hasVastObjects)] : []),
      ...[primitives, conversions, operations, writes, orderArguments, setVariables(this.recipe.statics)],
      ...[...ofAll, last],
    ];
    for (const node of innermostFirst(root))
      for (const rule of isInHistory(node) ? ofHistory : ofCode) rule(node, site);
  }
}
