import type { Message } from '../../formats/cbmc-output';
import type { Outcome } from '../../model/run';
import { boundUnchecked, doubted, warned } from '../verdict';

// The warnings of JBMC's front end for Java.

/** These are about the names of variables and the arguments of types, or leave more executions rather than fewer. */
const harmless =
  /^stub class symbol |^Local variable table: |^Bytecode -> codet translation error|unexpected LVT|^Not marking class |^Stub static field |Enum type will nondet initialised/;
/** Those of the engine, which are judged as CBMC's are. */
const ofEngine = /no body for |^warning: ignoring |Use --unwinding-assertions|Depth-bounded|^The specified solver/;

export function withJavaWarnings(outcome: Outcome, warnings: readonly Message[]): Outcome {
  const texts = new Set(warnings.map(({ text }) => text.replace(/^[* ]*WARNING: |\.?\s*$/gi, '')));
  return [...texts].reduce((sofar, text) => {
    if (harmless.test(text) || ofEngine.test(text) || sofar.warnings.some(({ message }) => message.includes(text)))
      return sofar;
    if (text.startsWith('Complexity-limited')) return boundUnchecked(sofar, '--symex-complexity-limit');
    const name = /^Java Enum (\S+) won't work properly/.exec(text)?.[1];
    if (!name) return warned(sofar, { kind: 'verifier', message: `JBMC warns: ${text}.` });
    const message = `The enum ${name} has more constants than --java-max-vla-length, so JBMC drops the executions that use it. Raise that.`;
    return doubted(sofar, { kind: 'unsupported', message });
  }, outcome);
}
