import { tmpdir } from 'node:os';
import which from 'which';
import type { ToolReport } from '../model/tools';
import { messageOf } from '../model/user-error';
import { verifiers } from '../verifiers/registry';
import type { Need, RunOptions } from '../verifiers/verifier';
import { programFor } from './launcher';
import { execute, MissingToolError } from './process';

const patienceSeconds = 30;

interface Answer {
  said: string;
  isMissing?: boolean;
  hasFailed?: boolean;
}

/** Asks each program that a verifier needs for its version, as a run would start it. */
export function checkSetUp(options: RunOptions): Promise<ToolReport[]> {
  const needs = verifiers.flatMap(({ id, needs }) => needs.map((need) => ({ verifier: id, need })));
  return Promise.all(
    needs.map(async ({ verifier, need }) => {
      const program = programFor(need, options);
      const path = options.launcher?.length ? undefined : await which(program, { nothrow: true });
      const { tool, use, isOptional = false } = need;
      const judged = judge(need, await ask(need, options));
      return {
        title: tool.title,
        verifier,
        use,
        isOptional,
        setting: tool.name || undefined,
        path: path ?? undefined,
        ...judged,
      };
    }),
  );
}

async function ask({ tool, args = ['--version'] }: Need, options: RunOptions): Promise<Answer> {
  let said = '';
  const onOutput = (chunk: Buffer): void => void (said += chunk.toString());
  try {
    const command = { tool, args, cwd: tmpdir(), timeout: patienceSeconds, onOutput };
    const { code, stderr, timedOutAfter } = await execute(command, options, new AbortController().signal);
    if (timedOutAfter) return { said: `no answer in ${patienceSeconds} s`, hasFailed: true };
    // Behind a launcher, only the shell's code says that a program is missing.
    return {
      said: code === 0 ? said || stderr : stderr || said,
      hasFailed: code !== 0,
      isMissing:
        code === 127 && /not found|No such file or directory$/m.test(stderr) && !/error while loading/.test(stderr),
    };
  } catch (error) {
    const isOwn = error instanceof MissingToolError && error.tool === tool;
    return { said: messageOf(error), isMissing: isOwn, hasFailed: true };
  }
}

function judge(
  { tool, oldest, limitsOf, args }: Need,
  { said, isMissing, hasFailed }: Answer,
): Pick<ToolReport, 'status' | 'version' | 'advice'> {
  const install = tool.installAdvice(process.platform);
  const [first = ''] = said.trim().split('\n');
  if (isMissing) return { status: 'missing', advice: install };
  if (hasFailed)
    return {
      status: 'broken',
      advice: `It fails to start: ${first.trim().replace(/\.$/, '') || 'it says nothing'}. ${install}`,
    };
  const version = args?.includes('--help') ? undefined : /\d+(?:\.\d+)+|\b\d+$/.exec(first.trim())?.[0];
  const isOld = version && oldest && version.localeCompare(oldest, 'en', { numeric: true }) < 0;
  if (!isOld) return { status: 'ok', version };
  const untried = `Versions before ${oldest} are untried. If a run goes wrong, update it.`;
  return { status: 'old', version, advice: limitsOf?.(version) ?? untried };
}
