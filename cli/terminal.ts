import { createColors } from 'picocolors';
import type { Location } from '../core/model/location';
import { shortPath } from '../core/source/paths';

const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
export const colours = createColors(
  !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : !!process.stdout.isTTY && TERM !== 'dumb'),
);

/** Text from sources and verifiers must not be able to steer the terminal. */
export function plain(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) =>
    /\s/.test(control) ? ' ' : `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function place({ file, line }: Partial<Location>): string {
  return plain(shortPath(process.cwd(), file ?? '') + (line ? `:${line}` : ''));
}

export function print(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}

export function printJson(document: object): void {
  print([JSON.stringify(document, undefined, 2)]);
}
