import which from 'which';
import { buildRootOf } from '../../source/rust/crates';
import type { Tool } from '../verifier';

const isOnPath = (program: string): boolean => !!which.sync(program, { nothrow: true });

export const isInstalled = (): boolean => isOnPath('kmir') || isOnPath('kompass');

export const isKompass = (program: string): boolean => /(^|[\\/])kompass[^\\/]*$/.test(program);

/** kompass builds a Cargo package with its dependencies, and kmir one crate without any. */
export const proverFor = (file?: string): Tool => ({
  name: 'kmir',
  title: 'KMIR',
  program: (given) =>
    given ?? (isOnPath('kompass') && ((file && buildRootOf(file)) || !isOnPath('kmir')) ? 'kompass' : 'kmir'),
  installAdvice: () => 'Install it as https://github.com/runtimeverification/mir-semantics describes.',
});
