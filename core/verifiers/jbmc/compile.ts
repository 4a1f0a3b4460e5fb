import { mkdir, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { type BuildError, type Outcome, withoutProperties } from '../../model/run';
import type { Job } from '../verifier';
import type { Source } from './sources';
import { javacTool } from './tool';

export interface Compilation {
  /** A name for its folder. */
  name: string;
  /** The first is compiled, with those of the others that it needs. */
  sources: (Pick<Source, 'path' | 'text'> & { file?: string })[];
  compilesAll?: boolean;
  classpath: readonly string[];
  /** Unless these are given, it is compiled for Java 8 if it can be. */
  args?: string[];
}

export type Compiled = { classes: string; args: string[] } | { failure: Outcome };

/** Later versions have JBMC dispatch calls of private methods as if they could be overridden. */
export const java8 = ['--release', '8'];
/** JBMC does not know how later versions join strings. */
const latest = ['-XDstringConcat=inline'];

/** Compiles copies of the sources, so that the verdict is about the very texts whose digests are kept. */
export async function compile(job: Job, compilation: Compilation): Promise<Compiled> {
  const { name, sources, classpath, compilesAll } = compilation;
  const [folder, classes] = [join(buildFolder(job, name), 'src'), join(buildFolder(job, name), 'classes')];
  await mkdir(classes, { recursive: true });
  for (const { path, text } of sources) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), text);
  }
  const files = sources.slice(0, compilesAll ? undefined : 1).map(({ path }) => `./${path}`);
  const common = ['-g', '-nowarn', '-proc:none', '-Xprefer:source', '-encoding', 'UTF-8', '-sourcepath', '.'];
  const paths = ['-classpath', [classes, ...classpath].join(delimiter), '-d', classes];
  let said = '';
  for (const args of compilation.args ? [[...latest, ...compilation.args]] : [java8, latest]) {
    const chunks: Buffer[] = [];
    const { code } = await job.execute({
      tool: javacTool,
      // The JVM starts sooner without its optimising compiler.
      args: ['-J-XX:TieredStopAtLevel=1', '-J-Duser.language=en', ...common, ...args, ...paths, ...files],
      cwd: folder,
      onErrorOutput: (chunk) => chunks.push(chunk),
    });
    if (code === 0) return { classes, args };
    said = Buffer.concat(chunks).toString();
  }
  return { failure: failureOf(said, sources) };
}

export const buildFolder = (job: Job, name: string): string => job.scratchFile(`java-${name}`);

function failureOf(said: string, sources: Compilation['sources']): Outcome {
  const errors = said.matchAll(/^(?:\.[\\/])?(.+\.java):(\d+): error: (.*)(?:\r?\n.*\r?\n.*\r?\n\s+symbol:\s+(.*))?/gm);
  const buildErrors = [...errors].flatMap(([, path = '', line, text = '', symbol]): BuildError[] => {
    const file = sources.find((source) => source.path === path.replaceAll('\\', '/'))?.file;
    return file ? [{ message: symbol ? `${text}: ${symbol}` : text, location: { file, line: Number(line) } }] : [];
  });
  const cause =
    buildErrors[0]?.message ??
    said
      .trim()
      .split('\n')[0]
      ?.replace(/^error: /, '');
  const advice = /does not exist|cannot find symbol: class/.test(cause ?? '')
    ? ' Add its folder to jbmc.sourcepath, or its archive to jbmc.classpath, in proofscope.json.'
    : '';
  return { ...withoutProperties('error', `The harness does not compile: ${cause}.${advice}`), buildErrors };
}
