import { parse } from 'shell-quote';

/** The words of a shell command, unless it is more than one program with its arguments. */
export function wordsOf(command: string): string[] | undefined {
  const parts = parse(command.replaceAll('\\\n', ' '), (name) => process.env[name] ?? '');
  const words = parts.map((part) => (typeof part === 'string' ? part : 'pattern' in part ? part.pattern : undefined));
  return words.every((word) => word !== undefined) ? words : undefined;
}
