import type { Call } from './calls';
import { type Classes, nameOf, ownerOf } from './classes';

/** The methods that have code run in another thread, by their classes. */
const starters: [owner: RegExp, name: RegExp][] = [
  [/^java\.lang\.Thread(\$Builder.*)?$|\.ForkJoinWorkerThread$/, /^start(VirtualThread)?$/],
  [/^java\.lang\.(Runtime|ref\.Cleaner)$/, /^(addShutdownHook|register)$/],
  [/^java\.util\.Timer$/, /^schedule/],
  [/^java\.util\.concurrent\./, /^(execute|submit|fork|invoke(All|Any)?|schedule\w*|\w+Async)$/],
  [/^javax\.swing\.|^java\.awt\.EventQueue$/, /^(invokeLater|invokeAndWait|execute)$/],
  [/^org\.cprover\.CProver$/, /^startThread$/],
];

export function startsThread({ callee, hasBody }: Pick<Call, 'callee' | 'hasBody'>, classes: Classes): boolean {
  const owner = ownerOf(callee);
  if (hasBody && !owner.startsWith('java.')) return false;
  // JBMC names an inherited method after the subclass, and the supertypes of one in an archive are not known here.
  if (!classes.named(owner) && !/^javax?\./.test(owner) && callee.endsWith('.start:()V')) return true;
  const lineage = classes.lineage(owner);
  return starters.some(([type, name]) => name.test(nameOf(callee)) && lineage.some((one) => type.test(one)));
}

/** A thread, or a task for one, runs nothing until it is started. */
export const onlyHoldsTask = (lineage: readonly string[], name: string): boolean =>
  !/^(run|call)$/.test(name) &&
  lineage.some((one) =>
    /^java\.(lang\.Thread(\$.*)?|util\.(TimerTask|concurrent\.(FutureTask|Executors|ThreadFactory|Recursive\w+)))$/.test(
      one,
    ),
  );
