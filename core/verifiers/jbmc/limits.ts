import type { GotoModel } from '../../formats/goto/model';
import { isPlatformClass, methodTitle, parseMethod } from '../../model/java-names';
import type { Warning } from '../../model/run';
import { isInside } from '../../source/paths';
import { readText } from '../../source/text';
import { type Option, toArgs } from '../cbmc/options';
import type { Job } from '../verifier';
import { isPlaceholder } from './calls';
import type { JavaPlan } from './plan';
import { asksForClasses } from './platform';

// What JBMC leaves out of a proof without saying so.

/** Those that do nothing which a program can see, or that are meant to give anything. */
const harmless =
  /\.(Object|Record|Throwable)\.<init>:|\.desiredAssertionStatus:|\.PrintStream\.print|\.nondet\w*:|^java::org\.cprover\./;
/** An exception's class matters only to a program that asks for it. */
const makesException = /\.\w*(Exception|Error)\.<init>:/;
/** JBMC's solver knows these, though it says that they have no body. */
const builtIn = /^java::java\.lang\.String(Builder|Buffer)?\.<init>:\((Ljava\/lang\/String;)?\)V/;

/** What JBMC says as it loads the program, and its symbols. */
export async function listSymbols(job: Job, { tool, cwd, options }: JavaPlan): Promise<string> {
  const [output, said] = [job.scratchFile('symbols.txt'), [] as Buffer[]];
  const args = [...toArgs(options), '--list-symbols', '--verbosity', '10'];
  await job.execute({ tool, args, cwd, output, inBackground: true, onErrorOutput: (chunk) => said.push(chunk) });
  return `${readText(output) ?? ''}\n${Buffer.concat(said).toString()}`;
}

/** The classes that it loads from the configured folders. */
export function classFilesIn(listing: string, { build }: JavaPlan): Map<string, string> {
  const files = listing.match(/(?<=^Getting class '[^']*' from file ).*\.class/gm) ?? [];
  const own = files.filter((file) => build.classpath.some((folder) => isInside(folder, file)));
  return new Map(own.map((file) => [file, readText(file) ?? '']));
}

/** A method that is not on the class path does nothing, never throws, and returns anything. */
export function missingBodies(text: string, program: GotoModel | undefined, job: Job, { own }: JavaPlan): Warning[] {
  const withoutResult = (text.match(/(?<=new opaque symbol: method ')\S+\)V(?=')/g) ?? []).filter(
    (id) => !builtIn.test(id),
  );
  const placeholders = [...(program?.functions ?? [])].flatMap(([id, body]) => (isPlaceholder(body) ? id : []));
  const missing = new Set([...withoutResult, ...placeholders, ...(text.match(/^java::\S+(?=::to_return )/gm) ?? [])]);
  return [...missing].sort().flatMap((id) => {
    const { owner = '', name = '' } = parseMethod(id) ?? {};
    const title = methodTitle(id);
    const spellings = [name, `${owner}.${name}`, title.replace(/\(.*/, '')];
    if (
      harmless.test(id) ||
      (makesException.test(id) && !asksForClasses(own)) ||
      spellings.some(job.project.mayLackBody)
    )
      return [];
    const source = isPlatformClass(owner) ? "JBMC's core-models.jar" : 'its class';
    const remedy = placeholders.includes(id) ? 'a fuller model' : source;
    const message = `${title} has no body, so it does nothing and may return anything. Add ${remedy} to jbmc.classpath, or list it in jbmc.allowMissingBodies.`;
    return { kind: 'missing-body', message };
  });
}

const scalar = /^(boolean|byte|char|short|int|long|float|double|String)$/;

/** The arrays and objects that JBMC makes up for a harness are only so large. */
export function inputLimits({ entry, own }: JavaPlan, options: readonly Option[]): Warning[] {
  const { isStatic, parameters } = entry.method;
  const makesObjects = own.some(({ text }) => /\bnondetWith(out)?Null\b/.test(text));
  if (isStatic && parameters.every((type) => scalar.test(type)) && !makesObjects) return [];
  const limit = (flag: string): string => `${flag} ${options.find((one) => one.flag === flag)?.value ?? 5}`;
  const message = `The proof is for inputs within ${limit('--max-nondet-array-length')} and ${limit('--max-nondet-tree-depth')} that share no object and are of no subclass. Raise these for longer arrays and chains.`;
  return [{ kind: 'bounded-inputs', message }];
}
