import type { Frame } from './execution';
import type { Line } from '../program/lines';

/** Tells the timeline where, in the user's terms, each step happens. */
export interface Guide {
  /** The call that a frame's steps are shown in: itself, one that it is part of, or none if it is stepped over. */
  hostOf(frame: Frame): Frame | undefined;
  /**
   * The line that a step of a shown frame runs, unless the step is no reason to stop.
   * @param current the line that the frame's host is at
   */
  lineAt(step: number, frame: Frame, current: Line | undefined): Line | undefined;
  /** Whether a frame that comes to a line runs it anew, rather than carrying on for its caller. */
  isVisit(line: Line, frame: Frame): boolean;
}
