import { UserError } from '../../model/user-error';
import type { Tool, Workplace } from '../verifier';

export const kaniTool: Tool = {
  name: 'kani',
  title: 'Kani',
  installAdvice: (platform) =>
    `${platform === 'win32' ? 'It needs Linux or macOS, so open the folder in WSL. There, install' : 'Install'} it with "cargo install --locked kani-verifier && cargo kani setup".`,
};

/** What `cargo kani` starts. It is installed beside `kani`. */
export const cargoKaniTool: Tool = {
  ...kaniTool,
  program: (given = 'kani') => given.replace(/(?<=^|[\\/])(?:cargo-)?kani(?=(\.\w+)?$)/, 'cargo-kani'),
};

/** What differs between the versions of Kani, which reject each other's spellings. */
export interface Dialect {
  /** Lets the unstable options through. */
  gate: string[];
  list: string[];
}

export function dialectOf(major: number, minor: number): Dialect {
  const isFrom = (least: number): boolean => major > 0 || minor >= least;
  return {
    gate: isFrom(59) ? ['-Z', 'unstable-options'] : ['--enable-unstable'],
    list: isFrom(63) ? [] : ['-Z', 'list'],
  };
}

export async function askDialect(tool: Tool, workplace: Workplace): Promise<Dialect> {
  let said = '';
  const onOutput = (chunk: Buffer): void => void (said += chunk.toString());
  const { stderr } = await workplace.execute({ tool, args: ['--version'], cwd: workplace.project.root, onOutput });
  const [, major, minor] = /kani\D*(\d+)\.(\d+)/i.exec(said) ?? [];
  if (major) return dialectOf(Number(major), Number(minor));
  const cause = (stderr + said).trim().split('\n')[0] || 'nothing';
  throw new UserError(`Kani does not tell its version: it says ${cause.replace(/\.$/, '')}. Run "cargo kani setup".`);
}
