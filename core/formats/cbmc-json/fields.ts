import type { RecordedLocation } from '../../model/location';

// A trace has millions of objects, too many for a schema library. These take what is there, and nothing else.

export type Fields = Record<string, unknown>;

export const object = (value: unknown): Fields =>
  typeof value === 'object' && value !== null ? (value as Fields) : {};
export const array = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const text = (value: unknown): string => (typeof value === 'string' ? value : '');

export function locationIn(owner: unknown): RecordedLocation | undefined {
  const fields = object(object(owner).sourceLocation);
  const [file, line] = [text(fields.file), Number(fields.line)];
  if (!file || !Number.isSafeInteger(line) || line < 1) return undefined;
  return {
    file,
    line,
    column: Number(fields.column) || undefined,
    function: text(fields.function) || undefined,
    directory: text(fields.workingDirectory) || undefined,
  };
}
