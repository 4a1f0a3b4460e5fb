import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { withoutComments } from '../../source/java/methods';
import { isFile } from '../../source/locator';
import { type Declaration, platformFor, wantsInterfaces } from './platform';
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

/** Those that the sources name, and that are neither among them nor on the class path. */
export async function missingSupport(
  sources: readonly Source[],
  classpath: readonly string[],
): Promise<{ api: Declaration[]; platform: Declaration[] }> {
  const code = sources.map(({ text }) => withoutComments(text)).join('\n');
  const words = new Set(code.match(/\w+/g));
  const isMissing = async ({ path }: Declaration): Promise<boolean> => {
    if (sources.some((one) => one.path === path)) return false;
    const compiled = path.replace(/java$/, 'class');
    // An archive lists its names uncompressed.
    const holds = async (entry: string): Promise<boolean> =>
      isFile(entry) ? (await readFile(entry)).includes(compiled) : existsSync(join(entry, compiled));
    return !(await Promise.all(classpath.map(holds))).includes(true);
  };
  const missing = async (all: Declaration[]): Promise<Declaration[]> =>
    (await Promise.all(all.map(async (one) => ((await isMissing(one)) ? [one] : [])))).flat();
  return {
    api: await missing(words.has('CProver') ? [{ path: 'org/cprover/CProver.java', text: cprover }] : []),
    platform: await missing(platformFor(words, wantsInterfaces(code))),
  };
}
