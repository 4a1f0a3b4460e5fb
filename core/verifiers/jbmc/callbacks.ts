import type { DynamicCall } from '../../formats/class-file';
import { type Call, isOfLambda } from './calls';
import { type Classes, nameOf, ownerOf, signatureOf } from './classes';
import { onlyHoldsTask } from './threads';

export interface Lambda extends DynamicCall {
  /** The method that makes it. */
  maker: string;
}

/** What the reached part of a program makes and calls. */
export interface Inventory {
  classes: Classes;
  made: string[];
  lambdas: Lambda[];
  called: Set<string>;
}

const object = 'java.lang.Object';
/** They have no method of their own for a subclass to fill in. */
const plainBase = /^java\.lang\.(Object|Enum|Record|Throwable|Cloneable)$|^java\.io\.Serializable$|(Exception|Error)$/;
const usualCallback =
  /^(run|call|compare(To)?|apply\w*|accept|test|get\w*|iterator|hasNext|next|size|compute|close|read|write|initialValue)$/;

/** What the JDK calls on arguments that it takes as any object, or on their elements. */
const conventions: [callee: RegExp, names: string[]][] = [
  [/\.(print\w*|append|valueOf|format\w*|toString|deepToString):/, ['toString']],
  [
    /(Set|Map|table)\.\w+:|\.(contains\w*|remove\w*|\w*[iI]ndexOf|\w*[eE]quals|hash\w*|distinct):/,
    ['equals', 'hashCode'],
  ],
];
const orders =
  /\.(sort|sorted|parallelSort|binarySearch):|Collections\.(min|max):|\.(Tree|Priority|ConcurrentSkipList)\w+\.<init>:/;

export const parametersOf = (id: string): string[] =>
  [...id.replace(/.*\(|\).*/g, '').matchAll(/\[*(?:L([^;]+);|\w)/g)].map(([, type = '']) => type.replaceAll('/', '.'));

/** The methods of the program's that a callee without a body is given, and might have run. */
export function handedOver(call: Call, inventory: Inventory): string[] {
  const { callee } = call;
  const { classes, made } = inventory;
  const holds = onlyHoldsTask(classes.lineage(ownerOf(callee)), nameOf(callee));
  if (holds || /\.requireNonNull:\([^;]*;\)/.test(callee)) return [];
  const [declared, given] = [parametersOf(callee), call.argumentTypes()];
  const receivers = given.length > declared.length ? (given.shift() ?? []) : [];
  const names = conventions.flatMap(([pattern, own]) => (pattern.test(callee) ? own : []));
  const named = (owners: readonly string[], wanted: readonly string[]): string[] =>
    owners.flatMap((owner) => classes.methodsOf(owner).flatMap(({ id }) => (wanted.includes(nameOf(id)) ? id : [])));
  const ofArguments = given.flatMap((types, index) => {
    const type = declared[index] ?? '';
    // The elements of an array are not followed.
    const known = types.map((one) => (one.startsWith('array[ref') ? type : one));
    if (type === object) return named(instancesOf(known, inventory), names);
    return type
      ? [...lambdasOf(known, type, inventory), ...overrides(instancesOf(known, inventory), type, inventory)]
      : [];
  });
  // A virtual call has a case without a body beside those of the classes that do define the method.
  const inheritors = instancesOf(receivers, inventory).filter((name) => !classes.method(callee, name));
  const isDefault = !classes.method(callee) && !plainBase.test(ownerOf(callee)) && nameOf(callee) !== '<init>';
  const ofReceiver =
    isDefault && !/^(getClass|hashCode|equals|toString|clone|wait|notify\w*)$/.test(nameOf(callee))
      ? [...lambdasOf(receivers, ownerOf(callee), inventory), ...overrides(inheritors, undefined, inventory)]
      : [];
  // A thread that is run in place has been given its task earlier.
  const ofHolder = /\.(Thread|FutureTask)\.run:/.test(callee) ? tasksIn(inventory) : [];
  return [...ofArguments, ...ofReceiver, ...ofHolder, ...(orders.test(callee) ? named(made, ['compareTo']) : [])];
}

const tasksIn = (inventory: Inventory): string[] =>
  ['java.lang.Runnable', 'java.util.concurrent.Callable'].flatMap((type) => [
    ...lambdasOf([type], type, inventory),
    ...overrides(instancesOf([type], inventory), type, inventory),
  ]);

const instancesOf = (types: readonly string[], { classes, made }: Inventory): string[] =>
  made.filter((name) => classes.lineage(name).some((one) => types.includes(one)));

function lambdasOf(types: readonly string[], declared: string, { classes, lambdas }: Inventory): string[] {
  const letters = (text: string): string => text.replace(/[^\p{L}\p{N}]/gu, '');
  const fits = ({ maker, address, type }: Lambda, known: string): boolean =>
    isOfLambda(known)
      ? known.endsWith(`$${address}`) && letters(known).endsWith(letters(maker + address))
      : classes.lineage(type).includes(known === object ? declared : known);
  return lambdas.flatMap((lambda) => (types.some((known) => fits(lambda, known)) ? (lambda.target ?? []) : []));
}

/** Where the type is not here, its methods are not known. Then those count that the program does not call itself. */
function overrides(owners: readonly string[], type: string | undefined, { classes, called }: Inventory): string[] {
  const isHere = (name: string): boolean => !!classes.named(name) || plainBase.test(name);
  const declared = type && classes.lineage(type).every(isHere) ? classes.methodsOf(type) : undefined;
  const mayOverride = (id: string): boolean =>
    declared?.some((one) => signatureOf(one.id) === signatureOf(id)) ??
    (usualCallback.test(nameOf(id)) || !called.has(id));
  return owners
    .filter((owner) =>
      classes
        .lineage(owner)
        .some((one) => (/^javax?\./.test(one) ? !plainBase.test(one) : one === type || !isHere(one))),
    )
    .flatMap((owner) => classes.methodsOf(owner).flatMap(({ id, isOpen }) => (isOpen && mayOverride(id) ? id : [])));
}
