// The checks of what is done with a pointer without following it.
import type { Term } from '../../../program/program';
import { code, type Diagnosis, say } from '../../diagnosis';
import { readable, subjectsOf } from './described';
import { operandFacts } from './operands';
import { type Fault, faultByMessage, handleOf, regionFault } from './regions';
import type { Scene } from './scene';

/** A sum with a pointer that leaves its object. */
export function diagnoseSum(scene: Scene, message: string, text: string): Diagnosis {
  const { when } = scene;
  const subjects = subjectsOf(scene, text, (term) => term.kind === 'binary' && '+-'.includes(term.operator));
  const faultOf = (term: Term): Fault | undefined => regionFault(scene, handleOf(scene, term, when), 0n);
  const sum = subjects.find(faultOf) ?? subjects[0];
  const fault = (sum && faultOf(sum)) ?? faultByMessage(message);
  const isOut = fault.brief === 'out of bounds';
  const verb = isOut ? `points ${fault.where}` : `is computed from ${pointerKinds[fault.brief]}`;
  return {
    brief: fault.brief,
    claims: [say`${code(sum ? scene.quote(sum, when) : readable(text))} ${verb}`],
    facts: fault.facts,
    reads: sum && { terms: [sum], when },
  };
}

const pointerKinds: Record<string, string> = {
  'null pointer': 'a null pointer',
  'use after free': 'a pointer to freed memory',
  'dangling pointer': 'a pointer to a variable that is gone',
  'invalid pointer': 'an invalid pointer',
  'out of bounds': 'a pointer outside its object',
};

/** A pointer that is compared, subtracted, or given to one of CBMC's predicates. */
export function diagnoseUse(scene: Scene, message: string, text: string): Diagnosis {
  const { when } = scene;
  const isRelation = message.startsWith('pointer relation');
  const inner = isRelation ? text : (/^\w+\((.*?)(?:, .*)?\)$/.exec(text)?.[1] ?? text);
  const [pointer] = subjectsOf(
    scene,
    inner,
    (term) =>
      term.kind !== 'convert' &&
      /^(pointer|array)$/.test(scene.terms.evaluate(term, when).type?.kind ?? 'pointer') &&
      !/^(primitive|constant)$/.test(term.kind) &&
      (term.kind !== 'binary' || '+-'.includes(term.operator)),
  );
  const fault = (pointer && regionFault(scene, handleOf(scene, pointer, when), 0n)) ?? faultByMessage(message);
  const name = code(pointer ? scene.quote(pointer, when) : readable(inner));
  const use = isRelation
    ? 'is compared or subtracted'
    : `is given to ${/^\w+/.exec(readable(text))?.[0].toLowerCase()}`;
  return {
    ...fault,
    claims: [say`${name} ${use}, and is ${pointerKinds[fault.brief] ?? ''}`],
    reads: pointer && { terms: [pointer], when },
  };
}

export function diagnoseStrangers(scene: Scene, _: string, text: string): Diagnosis {
  const { when } = scene;
  const [subject] = subjectsOf(scene, text, (term) => term.kind === 'binary' && /^([<>]=?|-)$/.test(term.operator));
  const verb = subject?.kind === 'binary' && subject.operator === '-' ? 'subtracts' : 'compares';
  return {
    brief: 'unrelated pointers',
    claims: [say`${code(subject ? scene.quote(subject, when) : readable(text))} ${verb} pointers to different objects`],
    facts: subject ? operandFacts(scene, [subject], when) : [],
    reads: subject && { terms: [subject], when },
  };
}
