import type { Command, RunOptions } from '../verifiers/verifier';

/** A program with its arguments, as it is started. */
export interface Launch {
  program: string;
  args: string[];
  isLaunched: boolean;
}

const forPosixShell = (word: string): string =>
  /^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

export function programFor({ tool }: Pick<Command, 'tool'>, { tools }: RunOptions): string {
  const given = tools?.[tool.name] || undefined;
  return tool.program?.(given) ?? given ?? tool.name;
}

/**
 * A command with the user's launcher in front. In that, `{cwd}` is the command's folder, and
 * `{command}` all of it as text for a shell on the other side.
 */
export function launchOf(command: Command, options: RunOptions): Launch {
  const own = programFor(command, options);
  const { launcher = [] } = options;
  if (launcher.length === 0) return { program: own, args: command.args, isLaunched: false };
  const settings = Object.entries(command.env ?? {}).map(([name, value]) => `${name}=${value}`);
  const words = [...(settings.length > 0 ? ['env', ...settings] : []), own, ...command.args];
  const parts: Record<string, string> = { '{cwd}': command.cwd, '{command}': asScript(words, command.cwd) };
  const filled = launcher.map((word) => word.replace(/\{(cwd|command)\}/g, (name) => parts[name] ?? name));
  const [program = '', ...args] = launcher.some((word) => word.includes('{command}')) ? filled : [...filled, ...words];
  return { program, args, isLaunched: true };
}

/** ssh passes no signal on. So the script ends its process group when its input closes, which is when the run is over. */
function asScript(words: string[], cwd: string): string {
  const watch = '{ cat <&3; kill 0; } >/dev/null 2>&1 & watcher=$!';
  return `exec 3<&0; cd ${forPosixShell(cwd)} || exit; ${watch}; ${words.map(forPosixShell).join(' ')} </dev/null; code=$?; kill $watcher; exit $code`;
}

/** The command as it would be typed into this platform's shell. */
export function commandLine({ program, args }: Pick<Launch, 'program' | 'args'>): string {
  const quote = (word: string): string =>
    process.platform === 'win32' && forPosixShell(word) !== word
      ? `"${word.replaceAll('"', '\\"')}"`
      : forPosixShell(word);
  return [program, ...args].map(quote).join(' ');
}
