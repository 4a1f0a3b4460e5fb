import { type GotoModel, nil, partOf } from '../../formats/goto/model';
import { groupBy } from '../../model/collections';
import { clauseKinds, hasContract } from '../../program/contracts';
import { treesIn } from '../../program/exact/instructions';
import { calleeOf, isUsers } from '../../program/statements';
import { readText } from '../../source/text';
import type { Job } from '../verifier';
import { has, type Option, without } from './options';
import type { Plan } from './tool';
import { at, type Suspect, titleOf } from './unchecked';

/** What CBMC 6 has on by default, each with the flag that turns it off there. */
const standardChecks = new Map([
  ...['bounds', 'pointer', 'pointer-primitive', 'div-by-zero', 'signed-overflow', 'undefined-shift'].map(
    (name) => [`--${name}-check`, `--no-${name}-check`] as const,
  ),
  ['--malloc-may-fail', '--no-malloc-may-fail'],
  ['--malloc-fail-null', '--no-malloc-may-fail'],
  ['--unwinding-assertions', '--no-unwinding-assertions'],
]);

/** CBMC 5 makes no check that it is not asked for, and refuses the flags that turn one off. */
export async function withStandardChecks(job: Job, plan: Plan): Promise<Plan> {
  const version = /^[0-5]\.[\d.]+/.exec((await job.version) ?? '')?.[0];
  if (!version) return plan;
  const { tool, cwd, options, coverOptions } = plan;
  const output = job.scratchFile('help.txt');
  await job.execute({ tool, args: ['--help'], cwd, output });
  const known = new Set(readText(output)?.match(/--[\w-]+/g));
  const isOff = (flag: string, negation: string): boolean =>
    has(options, negation, '--no-standard-checks') ||
    (flag === '--malloc-fail-null' && has(options, '--malloc-fail-assert'));
  const wanted = [...standardChecks].flatMap(([flag, negation]) =>
    has(options, flag) || isOff(flag, negation) ? [] : flag,
  );
  const [added, lacks] = [wanted.filter((flag) => known.has(flag)), wanted.filter((flag) => !known.has(flag))];
  if (added.length > 0) job.note(`CBMC ${version} has the standard checks off, so it gets ${added.join(' ')}.`);
  const plain = (own: Option[]): Option[] => without(own, '--no-standard-checks', ...standardChecks.values());
  return {
    ...plan,
    options: [...plain(options), ...added.map((flag) => ({ flag }))],
    coverOptions: coverOptions && plain(coverOptions),
    lacksExport: !known.has('--export-symex-ready-goto'),
    old: { version, lacks },
  };
}

export const uncheckedByOldVersion = (model: GotoModel, old: Plan['old']): Suspect[] =>
  old ? [...earlyContracts(model, old.version), ...missingChecks(model, old)] : [];

/** Early versions keep a contract in its function's type, and do nothing with it. */
function earlyContracts(model: GotoModel, version: string): Suspect[] {
  const calls = groupBy([...model.functions.values()].flat(), calleeOf);
  return [...calls].flatMap(([callee, sites]) => {
    const { type = nil, location = nil } = model.symbols.get(callee) ?? {};
    const hasClause = clauseKinds.some((kind) => partOf(type, `#spec_${kind}`).operands.length > 0);
    if (!hasClause || hasContract(model, callee)) return [];
    const name = titleOf(callee, location);
    const message = `CBMC ${version} leaves the contract of ${name}${at(location)} unchecked. Use CBMC 6.`;
    return { kind: 'unchecked-contract', function: name, message, location, sites };
  });
}

/** The places where a check that this CBMC lacks would apply. */
function missingChecks({ functions }: GotoModel, old: NonNullable<Plan['old']>): Suspect[] {
  const instructions = old.lacks.length > 0 ? [...functions.values()].flat().filter(isUsers) : [];
  const gaps = [
    {
      flag: '--malloc-may-fail',
      sites: instructions.filter((one) => /^(m|c|re)alloc$/.test(calleeOf(one))),
      what: 'cannot let an allocation fail',
    },
    {
      flag: '--pointer-primitive-check',
      sites: instructions.filter((one) =>
        [...treesIn([one])].some(({ id }) => /^(r_ok|w_ok|pointer_object|pointer_offset|object_size)$/.test(id)),
      ),
      what: 'cannot check the pointer of a primitive',
    },
  ];
  return gaps.flatMap(({ flag, sites, what }) =>
    (old.lacks.includes(flag) ? sites : []).map((site) => ({
      ...{ kind: 'old-version', location: site.location, sites: [site], once: flag },
      message: `CBMC ${old.version} ${what}, as${at(site.location)}. Use CBMC 6, or give ${standardChecks.get(flag)}.`,
    })),
  );
}
