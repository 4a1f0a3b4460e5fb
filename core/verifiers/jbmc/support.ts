import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { withoutComments } from '../../source/java/methods';
import { isFile } from '../../source/locator';
import type { Source } from './sources';

// Declarations that JBMC needs on its class path and that Debian's does not come with.

export const primitiveTypes = ['boolean', 'byte', 'char', 'short', 'int', 'long', 'float', 'double'];
export const nondetOf = (type: string): string => `nondet${type.replace(/./, (first) => first.toUpperCase())}`;

const nondet = primitiveTypes.map((type) => `public static ${type} ${nondetOf(type)}() { throw new Error(); }`);

/** JBMC knows these methods by name, and ignores their bodies. */
const cprover = `package org.cprover;
public final class CProver {
  public static void assume(boolean condition) {}
  ${nondet.join('\n  ')}
  public static <T> T nondetWithNull(T sample) { return sample; }
  public static <T> T nondetWithoutNull(T sample) { return sample; }
}
`;

/** Without its interface, JBMC takes a lambda for a method without a body. */
const interfaces: Record<string, string> = {
  'java.lang.Runnable': '{ void run(); }',
  'java.util.Comparator': '<T> { int compare(T a, T b); }',
  'java.util.concurrent.Callable': '<T> { T call() throws Exception; }',
  ...Object.fromEntries(functionalInterfaces().map(([name, body]) => [`java.util.function.${name}`, body])),
};

function functionalInterfaces(): [string, string][] {
  const numbers = ['Int', 'Long', 'Double'].map((name) => [name, name.toLowerCase()] as const);
  return [
    ['Function', '<T, R> { R apply(T a); }'],
    ['BiFunction', '<T, U, R> { R apply(T a, U b); }'],
    ['UnaryOperator', '<T> { T apply(T a); }'],
    ['BinaryOperator', '<T> { T apply(T a, T b); }'],
    ['Predicate', '<T> { boolean test(T a); }'],
    ['BiPredicate', '<T, U> { boolean test(T a, U b); }'],
    ['Consumer', '<T> { void accept(T a); }'],
    ['BiConsumer', '<T, U> { void accept(T a, U b); }'],
    ['Supplier', '<T> { T get(); }'],
    ['BooleanSupplier', '{ boolean getAsBoolean(); }'],
    ...numbers.flatMap(([name, type]): [string, string][] => [
      [`${name}UnaryOperator`, `{ ${type} applyAs${name}(${type} a); }`],
      [`${name}BinaryOperator`, `{ ${type} applyAs${name}(${type} a, ${type} b); }`],
      [`${name}Predicate`, `{ boolean test(${type} a); }`],
      [`${name}Consumer`, `{ void accept(${type} a); }`],
      [`${name}Supplier`, `{ ${type} getAs${name}(); }`],
      [`${name}Function`, `<R> { R apply(${type} a); }`],
      [`To${name}Function`, `<T> { ${type} applyAs${name}(T a); }`],
    ]),
  ];
}

type Declaration = Pick<Source, 'path' | 'text'>;

/** Those that the sources name, and that are neither among them nor on the class path. */
export async function missingSupport(
  sources: readonly Source[],
  classpath: readonly string[],
): Promise<{ api: Declaration[]; platform: Declaration[] }> {
  const words = new Set(sources.flatMap(({ text }) => withoutComments(text).match(/\w+/g) ?? []));
  const isMissing = async ({ path }: Declaration): Promise<boolean> => {
    if (!words.has(/(\w+)\.java$/.exec(path)?.[1] ?? '') || sources.some((one) => one.path === path)) return false;
    const compiled = path.replace(/java$/, 'class');
    // An archive lists its names uncompressed.
    const holds = async (entry: string): Promise<boolean> =>
      isFile(entry) ? (await readFile(entry)).includes(compiled) : existsSync(join(entry, compiled));
    return !(await Promise.all(classpath.map(holds))).includes(true);
  };
  const missing = async (all: Declaration[]): Promise<Declaration[]> =>
    (await Promise.all(all.map(async (one) => ((await isMissing(one)) ? [one] : [])))).flat();
  const platform = Object.entries(interfaces).map(([name, body]) => ({
    path: `${name.replaceAll('.', '/')}.java`,
    text: name.replace(/(.*)\.(\w+)/, `package $1; public interface $2 ${body}\n`),
  }));
  return {
    api: await missing([{ path: 'org/cprover/CProver.java', text: cprover }]),
    platform: await missing(platform),
  };
}
