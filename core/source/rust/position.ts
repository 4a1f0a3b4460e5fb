import type { Node } from 'web-tree-sitter';

/** A line and a column, both from 1, as one number that sorts as the text does. */
export type Position = number;

export interface Range {
  from: Position;
  /** Just past the last character. */
  to: Position;
}

const widest = 2 ** 16;

export const positionOf = (line: number, column = 1): Position => line * widest + Math.min(column, widest - 1);
export const endOfLine = (line: number): Position => positionOf(line, widest);
export const lineOf = (position: Position): number => Math.floor(position / widest);
export const holds = ({ from, to }: Range, position: Position): boolean => from <= position && position < to;

export function rangeOf({ startPosition: start, endPosition: end }: Node): Range {
  return { from: positionOf(start.row + 1, start.column + 1), to: positionOf(end.row + 1, end.column + 1) };
}
