import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import type { Location } from '../model/location';
import type { Tool } from '../verifiers/verifier';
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

/** Builds a test with the sanitizers and runs it. It has reproduced the failure only if it stops at the same line. */
export async function runNatively(
  file: string,
  expected: { location?: Location; isLeak: boolean },
  signal: AbortSignal,
): Promise<Reproduction> {
  const folder = await mkdtemp(join(tmpdir(), 'proofscope-test-'));
  const [cc, program, cwd] = [process.env.CC || 'cc', join(folder, 'test'), dirname(file)];
  const args = [...flags, dropUnused, file, '-lm', '-o', program];
  const command = commandLine({ program: cc, args: [...args.slice(0, -1), basename(file, '.c')] });
  try {
    const built = await execute({ tool: toolAt(cc), args, cwd }, {}, signal);
    if (built.code !== 0)
      return { outcome: 'did not build', message: 'The test does not build natively.', output: built.stderr, command };
    const env = {
      ASAN_OPTIONS: `detect_leaks=${Number(expected.isLeak)}:detect_stack_use_after_return=1:allocator_may_return_null=1`,
      UBSAN_OPTIONS: 'print_stacktrace=1',
    };
    const {
      code,
      stderr: output,
      timedOutAfter,
    } = await execute({ tool: toolAt(program), args: [], cwd, env, timeout: longestRun }, {}, signal);
    return { ...judge(code, output, timedOutAfter, expected), output, command };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function judge(
  code: number | null,
  output: string,
  timedOutAfter: number | undefined,
  { location, isLeak }: { location?: Location; isLeak: boolean },
): Pick<Reproduction, 'outcome' | 'message'> {
  if (code === 0)
    return {
      outcome: 'passed',
      message:
        'The failure did not reproduce: the test passes. The sanitizers do not make this check, or the native run takes another way.',
    };
  // The first place in a report is that of the fault, but for those in the sanitizers and the C library.
  const places = [...output.matchAll(/([^\s/\\:]+\.[ch]):(\d+)/g)].filter(
    ([, name]) =>
      !/^(libc|abort|raise|assert|pthread|mem|str)[\w-]*\.c$/.test(name ?? '') ||
      name === basename(location?.file ?? ''),
  );
  const [, name, line] = places[0] ?? [];
  const isThere = isLeak
    ? output.includes('LeakSanitizer: detected')
    : name === basename(location?.file ?? '') && Number(line) === location?.line;
  if (isThere && !output.includes('assumption broken'))
    return { outcome: 'reproduced', message: `The failure reproduced${isLeak ? '' : ` at ${name}:${line}`}.` };
  const how = timedOutAfter
    ? `ran for more than ${timedOutAfter} s`
    : output.includes('assumption broken')
      ? `breaks the assumption at ${name}:${line}`
      : name
        ? `fails at ${name}:${line} instead`
        : 'fails in another way';
  return { outcome: 'failed elsewhere', message: `The failure did not reproduce: the test ${how}.` };
}
