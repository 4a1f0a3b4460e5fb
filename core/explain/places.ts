import type { CauseStep } from '../model/explanation';
import type { Stop } from '../trace/timeline';

export const placeOf = ({ line, index }: Stop): Omit<CauseStep, 'text'> => ({
  file: line.file.path,
  line: line.number,
  stop: index,
});
export const codeAt = ({ line }: Stop): string => line.file.outline?.lines[line.number - 1]?.trim() ?? '';
