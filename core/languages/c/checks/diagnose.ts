import { code, type Diagnosis, say } from '../../diagnosis';
import { diagnoseAccess } from './access';
import { diagnoseArithmetic, diagnoseEnum } from './arithmetic';
import { diagnoseAssertion } from './assertion';
import { libraryCallAt } from './calls';
import { diagnoseIndirectCall, diagnoseLoop, diagnoseMissingBody, diagnoseRecursion } from './control';
import { readable } from './described';
import { diagnoseLeak } from './heap';
import { diagnoseCall } from './library';
import { diagnoseStrangers, diagnoseSum, diagnoseUse } from './pointers';
import { inUsersWords } from './quoting';
import type { Scene } from './scene';

/** The checks that CBMC puts before an expression, by how their messages begin. */
const ofExpressions: [RegExp, (scene: Scene, message: string, text: string) => Diagnosis | undefined][] = [
  [/^dereference failure|(lower|upper) bound$/, diagnoseAccess],
  [/^pointer arithmetic/, diagnoseSum],
  [/^(pointer |deallocated|dead object|invalid integer)/, diagnoseUse],
  [/^same object violation/, diagnoseStrangers],
  [/^enum range check/, diagnoseEnum],
  [/./, diagnoseArithmetic],
];

/** Those whose message is all that there is to know. `$1` is its first group. */
const plain: [RegExp, string, string][] = [
  [/^This line is reached$/, 'reached', 'this line is reached'],
  [/^error label (.+)/, 'error label', 'the error label $1 is reached'],
  [/^use of uninitialized local variable (?:.*::)?(.+)/, 'uninitialised', '$1 is read before it has a value'],
  [/^Stack depth exceeds (\d+)/, 'stack too deep', 'the calls go more than $1 deep'],
  [/^W\/W data race on (.+)/, 'data race', 'two threads write $1 at once'],
  [/^R\/W data race on (.+)/, 'data race', 'one thread reads $1 while another writes it'],
  [/^undefined function should be unreachable/, 'no body', 'a function that has no body is called'],
  [/^Check that (requires|ensures) do not allocate/, 'contract broken', 'the $1 clause allocates or frees memory'],
  [
    /^Only a single top-level call to function (\S+)/,
    'contract broken',
    '$1 is called twice, and its contract is checked for one call',
  ],
  [
    /^No recursive call to function (\S+)/,
    'contract broken',
    '$1 calls itself, and its contract is checked for one call',
  ],
  [
    /^Check (?:step was unwound|that loop instrumentation)/,
    'bound too low',
    'the unwinding bound cuts short the check of a loop contract',
  ],
];

/** Says what is wrong at a failure of CBMC's that is not one of a contract's clause. */
export function diagnose(scene: Scene, { id, description }: { id: string; description: string }): Diagnosis {
  const isUsers = /\.(assertion|precondition|postcondition|precondition_instance)\.\d+$/.test(id);
  const [, message = description, text = ''] = (!isUsers && /^(.*?) in (.+)$/s.exec(description)) || [];
  if (message.startsWith('dynamically allocated memory never freed')) return diagnoseLeak(scene);
  const missing = /^no body for callee (.+)/.exec(description)?.[1];
  if (missing) return diagnoseMissingBody(missing);
  const call = libraryCallAt(scene, description);
  if (call) return diagnoseCall(scene, call, message, text);
  if (description.startsWith('unwinding assertion')) return diagnoseLoop(scene);
  if (description.startsWith('recursion unwinding')) return diagnoseRecursion(scene, id);
  if (/dereferenced function pointer|^invalid function pointer/.test(description)) return diagnoseIndirectCall(scene);
  for (const [pattern, brief, words] of plain) {
    const found = pattern.exec(description);
    const [before = '', after] = words.split('$1');
    if (found)
      return {
        brief,
        claims: [after === undefined ? [before] : say`${before}${code(inUsersWords(found[1] ?? ''))}${after}`],
        facts: [],
      };
  }
  if (isUsers) return diagnoseAssertion(scene, description);
  const found = text ? ofExpressions.find(([pattern]) => pattern.test(message))?.[1](scene, message, text) : undefined;
  return (
    found ?? {
      brief: 'check fails',
      claims: [code(text ? `${message} in ${readable(text)}` : inUsersWords(description))],
      facts: [],
    }
  );
}
