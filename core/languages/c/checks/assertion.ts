// What the user has claimed: an assertion, a precondition, or a clause of a contract.
import type { Frame } from '../../../model/calls';
import { functionName } from '../../../program/names';
import type { Term } from '../../../program/program';
import { isQuantified } from '../../../program/terms';
import { subexpressionsOf } from '../../../source/subexpressions';
import type { When } from '../../../trace/terms';
import { code, type Diagnosis, type Fact, say, textOf, type Words } from '../../diagnosis';
import { type Falsity, Narrowing } from '../contracts/narrow';
import { readable } from './described';
import { isConstant, operandFacts } from './operands';
import { inUsersWords } from './quoting';
import { type Reason, Reasons, regionIn } from './reasons';
import { handleOf, regionFault } from './regions';
import { guardedBy, instructionOf, numberOf, type Scene } from './scene';

/** Why a conjunct is false: the values, and the part of it or of a predicate that has decided. */
export interface Grounds extends Pick<Diagnosis, 'facts' | 'reads'> {
  /** Reads like `n > 0 is false`. */
  reason?: Words;
  /** Whether that is in a function which the conjunct calls. */
  isInCall?: boolean;
}

export function groundsOf(scene: Scene, { conjunct, instance, when }: Falsity): Grounds {
  if (when.tick < 0 || isQuantified(conjunct))
    return { facts: operandFacts(scene, instance, when), reads: { terms: instance, when } };
  const home = scene.path.frameAt(when.tick);
  const reasons = new Reasons(scene, home);
  const isCall = conjunct.kind === 'primitive' && conjunct.name.startsWith('call ');
  const own = { term: conjunct, when, holds: false };
  const reason = (isCall ? reasons.ofCall(when, false) : reasons.of(own)) ?? own;
  const isInCall = scene.path.frameAt(reason.when.tick) !== home;
  const facts = factsOf(scene, isInCall || !isCall ? reason : own, home);
  return {
    facts: isInCall || regionIn(reason.term) ? facts : [...facts, ...operandFacts(scene, instance, when)],
    reads: isInCall ? { terms: [reason.term], when: reason.when, isRenamed: true } : { terms: instance, when },
    reason: isInCall || (!isCall && reason.term !== conjunct) ? told(scene, reason, home) : undefined,
    isInCall,
  };
}

function told(scene: Scene, { term, when, holds }: Reason, home: Frame): Words {
  return say`${code(scene.quote(term, when, home))} is ${String(holds)}`;
}

function factsOf(scene: Scene, { term, when }: Reason, home: Frame): Fact[] {
  const [pointer, size] = regionIn(term) ?? [];
  const fault =
    pointer && size && regionFault(scene, handleOf(scene, pointer, when, home), numberOf(scene, size, when));
  return fault ? [...operandFacts(scene, [size], when, home), ...fault.facts] : operandFacts(scene, [term], when, home);
}

/** With `f(a, b)` as `f(…)`. */
export function withoutArguments(text: string): string {
  const call = subexpressionsOf(text).find(({ operator, parts }) => operator === '()' && parts.length > 1);
  return call ? text.replace(call.text, () => `${call.parts[0]?.text}(…)`) : text;
}

const brief = 'assertion fails';

export function diagnoseAssertion(scene: Scene, description: string): Diagnosis {
  const stated = /^assertion (?!failed$)(.+)|(.+) check failed$/s.exec(description)?.slice(1).join('');
  const isBlank = stated || /^(\w+ )?assert(ion)?( failed)?$/i.test(description);
  const title = isBlank ? undefined : say`"${code(inUsersWords(description))}"`;
  const claimed = claimedAt(scene, stated);
  if (!claimed)
    return {
      brief,
      claims: [stated ? say`${code(readable(stated))} is false` : say`${title ?? 'the assertion'} fails`],
      facts: [],
    };
  if (isConstant(claimed.term) && !isQuantified(claimed.term))
    return reached(scene, title ?? code(`assert(${readable(stated ?? '0')})`));

  const narrowed = new Narrowing(scene).of(claimed.term, claimed.when);
  // A quantifier is told by the instance that is false.
  const [instance] = narrowed.indexes.length > 0 ? narrowed.instance : [];
  const falsity = instance ? { ...narrowed, conjunct: instance, instance: [instance] } : narrowed;
  const [grounds, spelled] = [groundsOf(scene, falsity), scene.quote(falsity.conjunct, falsity.when)];
  const isLost = spelled.includes('…') || isConstant(falsity.conjunct);
  const quoted = isLost && stated ? readable(stated) : spelled;
  const check = instructionOf(scene, scene.when);
  const callee = check?.kind === 'check' ? guardedBy(check).at(-1)?.calls[0]?.callee : undefined;
  const where = callee ? say` at this call of ${code(functionName({ identifier: callee }))}` : [];
  const claims = claimsOf((text) => say`${code(text)} is false${where}`, quoted, grounds);
  return {
    ...grounds,
    brief: callee ? 'precondition fails' : brief,
    claims:
      title && !grounds.isInCall
        ? [quoted === '…' ? say`${title} fails${where}` : say`${title} fails, as ${claims[0] ?? []}`, ...claims]
        : claims,
  };
}

/** What should have held, and when. With a call in it, `assert` comes down to a branch and `assert(0)`. */
function claimedAt(scene: Scene, stated: string | undefined): { term: Term; when: When } | undefined {
  const { when, path, execution } = scene;
  const { kind, condition, location } = instructionOf(scene, when) ?? {};
  if (kind === 'line' || !condition) {
    const term = scene.termOf(stated ?? conditionOnLine(scene), execution.frameAt(when.step), when.step);
    return term && { term, when };
  }
  const isSplit = isConstant(condition) && stated && !/^\(*(0|false|FALSE|!")/.test(stated);
  const branch = isSplit && new Reasons(scene, path.frameAt(when.tick)).branchTo(when.tick);
  if (!branch || path.instructionAt(branch.when.tick).location?.line !== location?.line)
    return { term: condition, when };
  return {
    term: branch.holds ? { kind: 'unary', operator: '!', operand: branch.term } : branch.term,
    when: branch.when,
  };
}

export const forIndexes = ({ indexes }: Falsity): Words =>
  indexes.length > 0 ? [` for ${indexes.map(({ name, value }) => `${name} = ${value}`).join(', ')}`] : [];

/** What has decided in a predicate always counts. A part of the conjunct itself stands in for it if that is too long. */
export function claimsOf(claim: (quoted: string) => Words, quoted: string, { reason, isInCall }: Grounds): Words[] {
  if (!reason) return [claim(quoted)];
  if (!isInCall || textOf(reason).startsWith(`${quoted} is`)) return [claim(quoted), say`${claim('…')}, as ${reason}`];
  return [...[quoted, withoutArguments(quoted)].map((text) => say`${claim(text)}, as ${reason}`), reason];
}

/** `assert(0)` says that its line is never reached. */
function reached(scene: Scene, assertion: Words): Diagnosis {
  const { when, path } = scene;
  const claim = say`${assertion} is reached`;
  const home = when.tick < 0 ? undefined : path.frameAt(when.tick);
  const reasons = home && new Reasons(scene, home);
  const branch = reasons?.branchTo(when.tick);
  const reason = branch && reasons?.of(branch);
  if (!reason || !home) return { brief, claims: [claim], facts: [] };
  return {
    brief,
    claims: [say`${claim}, as ${told(scene, reason, home)}`, claim],
    facts: factsOf(scene, reason, home),
    reads: { terms: [reason.term], when: reason.when },
  };
}

function conditionOnLine({ timeline }: Scene): string {
  const calls = timeline.failure.line.statements?.flatMap((statement) => statement.calls) ?? [];
  const [own, other] = calls.filter(({ callee }) => /^__CPROVER_(assert|precondition|postcondition)$/.test(callee));
  return (!other && own?.args[0]) || '';
}
