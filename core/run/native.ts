import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Exit, Tool } from '../verifiers/verifier';
import { commandLine } from './launcher';
import { execute } from './process';

export interface Reproduction {
  outcome: 'reproduced' | 'passed' | 'failed elsewhere' | 'did not build';
  /** A sentence. */
  message: string;
  /** What the compiler or the test wrote. */
  output: string;
  command: string;
}

/** The failure that a test is to repeat. */
export interface Expected {
  /** What the test calls the user's files, and the `file:line` of the failure. */
  names: string[];
  place: string;
  isLeak: boolean;
  /** Whether the first line of a report is of that kind of failure. */
  isShownBy(report: string): boolean;
}

const toolAt = (program: string): Tool => ({
  name: '',
  program: () => program,
  title: 'The C compiler',
  installAdvice: () => 'Install GCC or Clang, or name one in CC.',
});
const flags = ['-g', '-w', '-fsanitize=address,undefined', '-fno-sanitize-recover=all', '-ffunction-sections'];
/** Functions that the harness never calls may need others that are not there. */
const dropUnused = process.platform === 'darwin' ? '-Wl,-dead_strip' : '-Wl,--gc-sections';
const longestRun = 30;

const compiler = (): string => process.env.CC || 'cc';

async function inScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'proofscope-test-'));
  return work(folder).finally(() => rm(folder, { recursive: true, force: true }));
}

/** Gives nothing if it fails, which the build then reports. */
export const preprocessNatively = (text: string, signal: AbortSignal): Promise<string | undefined> =>
  inScratch(async (cwd) => {
    await writeFile(join(cwd, 'test.c'), text);
    const { code } = await execute(
      { tool: toolAt(compiler()), args: ['-E', '-w', 'test.c', '-o', 'test.i'], cwd },
      {},
      signal,
    );
    return code === 0 ? readFile(join(cwd, 'test.i'), 'utf8') : undefined;
  }).catch(() => undefined);

/** Builds a test with the sanitizers and runs it. It has reproduced the failure only if it stops at the same line in the same way. */
export const runNatively = (file: string, expected: Expected, signal: AbortSignal): Promise<Reproduction> =>
  inScratch(async (folder) => {
    const [cc, program, cwd] = [compiler(), join(folder, 'test'), dirname(file)];
    const args = [...flags, dropUnused, file, '-lm', '-o', program];
    const command = commandLine({ program: cc, args: [...args.slice(0, -1), basename(file, '.c')] });
    const built = await execute({ tool: toolAt(cc), args, cwd }, {}, signal);
    if (built.code !== 0)
      return { outcome: 'did not build', message: 'The test does not build natively.', output: built.stderr, command };
    const env = {
      ASAN_OPTIONS: `detect_leaks=${Number(expected.isLeak)}:detect_stack_use_after_return=1:allocator_may_return_null=1`,
      UBSAN_OPTIONS: 'print_stacktrace=1',
    };
    const exit = await execute({ tool: toolAt(program), args: [], cwd, env, timeout: longestRun }, {}, signal);
    return { ...judge(exit, expected), output: exit.stderr, command };
  });

function judge({ code, stderr, timedOutAfter }: Exit, expected: Expected): Pick<Reproduction, 'outcome' | 'message'> {
  if (code === 0)
    return {
      outcome: 'passed',
      message:
        'The failure did not reproduce: the test passes. The sanitizers do not make this check, or the native run takes another way.',
    };
  const start =
    /^.*(?:runtime error|ERROR: \w+Sanitizer|: assertion failed|Assertion |: assumption broken|: only CBMC has).*/m.exec(
      stderr,
    );
  const report = start?.[0] ?? '';
  const place = start ? firstPlace(stderr.slice(start.index), expected.names) : undefined;
  const [at, isThere] = [basename(place ?? ''), expected.isLeak || place === expected.place];
  const isBroken = report.includes(': assumption broken');
  if (isThere && !isBroken && expected.isShownBy(report))
    return { outcome: 'reproduced', message: `The failure reproduced${expected.isLeak ? '' : ` at ${at}`}.` };
  const how = timedOutAfter
    ? `ran for more than ${timedOutAfter} s`
    : isBroken
      ? `breaks the assumption at ${at}`
      : place && !isThere
        ? `fails at ${at} instead`
        : `fails in another way${place ? ` at ${at}` : ''}`;
  return { outcome: 'failed elsewhere', message: `The failure did not reproduce: the test ${how}.` };
}

/** That of the fault is the first in the user's files. A stack has the folder of the build in front of their names. */
function firstPlace(report: string, names: string[]): string | undefined {
  const longestFirst = names.toSorted((a, b) => b.length - a.length);
  for (const { 1: line, index } of report.matchAll(/:(\d+)/g)) {
    const name = longestFirst.find(
      (own) => report.endsWith(own, index) && /^[\s/\\]?$/.test(report.charAt(index - own.length - 1)),
    );
    if (name) return `${name}:${line}`;
  }
  return undefined;
}
