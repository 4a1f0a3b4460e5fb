// Builds and runs C with the machine's compiler and its sanitizers.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { availableParallelism, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import type { NativeProgram, NativeResult, Toolchain } from '../model/native-test';
import { UserError } from '../model/user-error';
import type { Command, Exit, Tool } from '../verifiers/verifier';
import { commandLine } from './launcher';
import { isPathFlag } from './native-build';
import { execute } from './process';

const toolAt = (program: string): Tool => ({
  name: '',
  program: () => program,
  title: 'The C compiler',
  installAdvice: () => 'Install GCC or Clang, or name one in CC.',
});
const compiler = (): Tool => toolAt(process.env.CC || 'cc');

/** CBMC takes what newer compilers refuse, and has no built-in functions of the C library. */
const lenient = ['implicit-function-declaration', 'implicit-int', 'int-conversion', 'incompatible-pointer-types'];
const common = ['-g', '-w', ...lenient.map((name) => `-Wno-${name}`), '-fno-builtin', '-fno-omit-frame-pointer'];
const longestRun = 30;
const mostMegabytes = 1024;
const mostOutput = 1 << 20;

/** The command that makes a program of a test. */
export const buildCommand = (file: string): string =>
  commandLine({
    program: process.env.CC || 'cc',
    args: [file, '-o', basename(file).replace(/\.c$|$/, (end) => (end ? '' : '.out'))],
  });

export function nativeToolchain(signal: AbortSignal): Toolchain {
  const lanes = Array.from({ length: availableParallelism() }, (): Promise<unknown> => Promise.resolve());
  const start = async (command: Command): Promise<Exit> => {
    // The first error matters, and an `Exit` has only the last.
    let stderr = '';
    const onErrorOutput = (chunk: Buffer): void => void (stderr += stderr.length < mostOutput ? chunk.toString() : '');
    const exit = (lanes.shift() ?? Promise.resolve()).then(() => execute({ ...command, onErrorOutput }, {}, signal));
    lanes.push(exit.catch(() => undefined));
    return { ...(await exit), stderr };
  };
  return {
    async preprocess({ file, flags }, folder) {
      const chunks: Buffer[] = [];
      const located = flags.map((word, index) => (isPathFlag(flags[index - 1]) ? resolve(folder, word) : word));
      const args = ['-E', '-w', '-D__CPROVER__', ...located, '-x', 'c', resolve(folder, file)];
      const { code, stderr } = await start({
        tool: compiler(),
        args,
        cwd: tmpdir(),
        onOutput: (chunk) => chunks.push(chunk),
      });
      const cause = /^.*error.*/m.exec(stderr)?.[0] ?? stderr.trim();
      if (code !== 0)
        throw new UserError(
          `The compiler cannot read ${resolve(folder, file)}: ${cause}. Run the proof again, and then make its test.`,
        );
      return Buffer.concat(chunks).toString();
    },
    async run(program) {
      const folder = await mkdtemp(join(tmpdir(), 'proofscope-test-'));
      return runIn(folder, program, start).finally(() => rm(folder, { recursive: true, force: true }));
    },
  };
}

async function runIn(
  cwd: string,
  program: NativeProgram,
  start: (command: Command) => Promise<Exit>,
): Promise<NativeResult> {
  const { units, runtime, sanitizers, findsDeadFrames } = program;
  const checked = [`-fsanitize=${sanitizers.join()}`, '-fsanitize-recover=all'];
  const sources = [
    { text: runtime, flags: [] },
    ...units.map(({ text, flags }) => ({
      text,
      flags: [...checked, '-Ulinux', '-Uunix', ...flags.flatMap(forCompiling)],
    })),
  ];
  const compiled = await Promise.all(
    sources.map(async ({ text, flags }, index) => {
      await writeFile(join(cwd, `${index}.c`), text);
      return start({ tool: compiler(), args: [...common, ...flags, '-c', `${index}.c`], cwd });
    }),
  );
  const args = [...checked, ...sources.map((_, index) => `${index}.o`), '-lm', '-pthread', '-o', 'test'];
  const built = compiled.find(({ code }) => code !== 0) ?? (await start({ tool: compiler(), args, cwd }));
  // The compiler would quote the user's line, and point into the rewritten one.
  if (built.code !== 0) return { isBuilt: false, output: built.stderr.replace(/^ +\d* \|.*\n/gm, '') };
  const options = [
    'halt_on_error=0:detect_leaks=0:allocator_may_return_null=1:print_legend=0',
    `detect_stack_use_after_return=${Number(findsDeadFrames)}:hard_rss_limit_mb=${mostMegabytes}`,
  ];
  const { code, timedOutAfter, stderr } = await start({
    tool: toolAt(join(cwd, 'test')),
    args: [],
    cwd,
    env: { ASAN_OPTIONS: options.join(':'), UBSAN_OPTIONS: 'print_stacktrace=1' },
    timeout: longestRun,
  });
  return { isBuilt: true, output: stderr, code, timedOutAfter };
}

/** The test's own code is in GNU C, of 1999 at least. */
function forCompiling(flag: string): string[] {
  const year = /^-std=\D+(\w+)$/.exec(flag)?.[1];
  return year
    ? [`-std=gnu${/^(89|90)/.test(year) ? '99' : year}`]
    : /^-f(no-)?((un)?signed-char|short-wchar)$/.test(flag)
      ? [flag]
      : [];
}
