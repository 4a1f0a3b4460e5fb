import type { RecordedLocation } from '../../model/location';
import { object, text } from '../json/fields';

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
