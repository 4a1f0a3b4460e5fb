import { basename, delimiter } from 'node:path';
import type { GotoModel } from '../../formats/goto/model';
import { className, isPlatformClass, methodTitle } from '../../model/java-names';
import type { Location } from '../../model/location';
import type { Omission } from '../verdict';
import { handedOver, type Inventory, parametersOf } from './callbacks';
import { type Call, type MayReach, reachedCalls } from './calls';
import { Classes, nameOf, ownerOf, signatureOf } from './classes';
import type { JavaPlan } from './plan';
import { startsThread } from './threads';

// The code that a JVM would run and JBMC does not. It tells of none but in its debugging messages.

const reflects = /^java\.lang\.(reflect\.(Method|Constructor)|Class|invoke\.MethodHandle)\.(invoke\w*|newInstance):/;
const makesPool = /^java\.util\.concurrent\.(Executors\.new|ForkJoinPool\.commonPool|\w+(Executor|Pool)\.<init>)/;

const neverRuns = (starter: string, place: string): string =>
  `JBMC never runs the thread that ${methodTitle(starter)} starts ${place}. Call its code from the harness.`;

/** Says what is left out at a place, given the words for that place. */
export function omission(
  kind: string,
  method: string,
  recorded: Location | undefined,
  { copies }: Pick<JavaPlan, 'copies'>,
  describe: (place: string) => string,
): Omission {
  const file = recorded && copies?.[recorded.file];
  const name = /^lambda\$(.+)\$\d+$/.exec(nameOf(method))?.[1] ?? nameOf(method);
  return {
    kind,
    message: describe(recorded ? `at ${basename(recorded.file)}:${recorded.line}` : `in ${methodTitle(method)}`),
    location: recorded && file ? { file, line: recorded.line } : undefined,
    function: /^\w/.test(name) ? `${className(ownerOf(method))}.${name}` : undefined,
  };
}

/** @param listing what JBMC says as it loads the program */
export function omissionsIn(program: GotoModel, listing: string, plan: JavaPlan, mayReach: MayReach): Omission[] {
  const classes = new Classes(plan.options.find(({ flag }) => flag === '--classpath')?.value?.split(delimiter) ?? []);
  const calls = reachedCalls(program, mayReach);
  const called = new Set(calls.map(({ callee }) => callee));
  const constructed = calls.filter(({ callee }) => nameOf(callee) === '<init>').map(({ callee }) => ownerOf(callee));
  const inventory: Inventory = {
    classes,
    called,
    made: [...new Set(constructed)].filter((name) => !isPlatformClass(name)),
    lambdas: [...called].flatMap((maker) => classes.dynamicCallsIn(maker).map((one) => ({ ...one, maker }))),
  };
  const hasThreads = [...program.functions.values()].some((body) => body.some(({ kind }) => kind === 'start thread'));
  const hasPools = [...called].some((id) => makesPool.test(id));
  // A virtual call has a case for objects of the JDK's own classes, whether or not there are any.
  const isSpareCase = (call: Call): boolean => {
    const { callee, caller, hasBody } = call;
    const isBeside = (other: Call): boolean =>
      other.hasBody &&
      other.caller === caller &&
      signatureOf(other.callee) === signatureOf(callee) &&
      other.location?.line === call.location?.line;
    if (hasBody || nameOf(callee) === '<init>' || !calls.some(isBeside)) return false;
    const [receivers = []] = call.argumentTypes();
    const isOwn = (type: string): boolean =>
      !!classes.method(callee, type) || (!hasPools && /\.Executor(Service)?$/.test(type));
    return receivers.length > 0 && receivers.every(isOwn);
  };
  const ofCall = (call: Call): Omission[] => {
    const { caller, callee, location, hasBody } = call;
    const title = methodTitle(callee);
    const say = (kind: string, describe: (place: string) => string): Omission[] => [
      omission(kind, caller, location, plan, describe),
    ];
    if (startsThread(call, classes)) {
      if (hasBody && hasThreads) return [];
      return hasBody || nameOf(callee) === 'startThread'
        ? say(
            'thread',
            (at) => `JBMC runs the thread that starts ${at} in place, in one order only. Add --java-threading.`,
          )
        : say('thread', (at) => neverRuns(callee, at));
    }
    if (hasBody || !callee.includes(':(') || callee.startsWith('org.cprover.')) return [];
    if (reflects.test(callee))
      return say('callback', (at) => `JBMC never runs what ${title} calls ${at}. Call it without reflection.`);
    if (classes.method(callee)?.id === callee && !isPlatformClass(ownerOf(callee)) && classes.matters(callee, []))
      return say(
        'excluded',
        (at) => `JBMC is told to leave out ${title}, which is called ${at}. Let it load that method.`,
      );
    const lost = handedOver(call, inventory).find((id) => classes.matters(id, inventory.made));
    return lost
      ? say(
          'callback',
          (at) => `JBMC never runs ${methodTitle(lost)}, as ${title} ${at} has no body. Call it from the harness.`,
        )
      : [];
  };
  const own = calls.filter(({ caller }) => !isPlatformClass(ownerOf(caller))).filter((call) => !isSpareCase(call));
  const found = [...own.flatMap(ofCall), ...ignoredDynamicCalls(listing, calls, classes, plan, mayReach)];
  // A virtual call is one call for each class.
  return [...new Map(found.map((one) => [JSON.stringify([one.kind, one.location ?? one.message]), one])).values()];
}

/** By the classes that link them: what it is, its words in the source, and what to do instead. */
const dynamicCalls: Record<string, [what: string, words: string[], advice: string]> = {
  LambdaMetafactory: ['the lambda', ['->', '::'], 'Put its interface on the class path, or write a class.'],
  StringConcatFactory: ['the joining of strings', ['+', '+='], 'Compile with -XDstringConcat=inline.'],
  ObjectMethods: ["the record's own equals, hashCode or toString", [], 'Write the method out.'],
  SwitchBootstraps: ['the switch over patterns', ['switch'], 'Write it with instanceof.'],
};

/** JBMC takes null or 0 for the result of an `invokedynamic` that it does not know. */
function ignoredDynamicCalls(
  listing: string,
  calls: readonly Call[],
  classes: Classes,
  plan: JavaPlan,
  mayReach: MayReach,
): Omission[] {
  return [...listing.matchAll(/^ignoring invokedynamic at java::(\S+) address (\d+)/gm)].flatMap(
    ([, id = '', address]) => {
      const call = calls.find(({ callee }) => callee === id);
      if (!call) return [];
      const {
        line,
        factory = '',
        type = '',
        target,
      } = classes.dynamicCallsIn(id).find((one) => one.address === Number(address)) ?? {};
      const [what, words, advice] = dynamicCalls[className(factory)] ?? ['an invokedynamic', [], 'Compile for Java 8.'];
      const file =
        calls.find(({ caller, location }) => caller === id && location)?.location?.file ?? sourceOf(id, plan);
      const location = file && line ? { file, line } : undefined;
      if (location && words.length > 0 && !mayReach(location, words)) return [];
      if (target && startsThread({ callee: target, hasBody: false }, classes))
        return omission('thread', id, location, plan, (at) => neverRuns(target, at));
      // A method without a body does as little with null as with a lambda.
      const isDropped = calls.some(
        (one) =>
          one.caller === id && !one.hasBody && one.location?.line === line && parametersOf(one.callee).includes(type),
      );
      if (target && isDropped && !classes.matters(target, [])) return [];
      return omission(
        'unsupported',
        id,
        location,
        plan,
        (at) => `JBMC ignores ${what} ${at}, and takes null or 0 for it. ${advice}`,
      );
    },
  );
}

const sourceOf = (id: string, { own }: JavaPlan): string | undefined =>
  own.find(({ path }) => path === `${ownerOf(id).replace(/\$.*/, '').replaceAll('.', '/')}.java`)?.path;
