import type { Frame } from '../model/calls';
import type { RecordedLocation } from '../model/location';
import type { Line } from '../program/lines';
import type { Instruction } from '../program/program';
import type { Path } from './path';

/** Says where, in the user's terms, things happen. */
export interface Guide {
  /** The call that a frame's steps are shown in: itself, one that it is part of, or none if it is stepped over. */
  hostOf(frame: Frame): Frame | undefined;
  /**
   * The line that a step or an instruction of a shown frame runs, unless it is no reason to stop.
   * @param current the line that the frame's host is at
   */
  lineAt(step: number, frame: Frame, current: Line | undefined): Line | undefined;
  lineOf(
    instruction: Instruction,
    location: RecordedLocation,
    frame: Frame,
    current: Line | undefined,
  ): Line | undefined;
  /** Whether a frame that comes to a line runs it anew, rather than carrying on for its caller. */
  isVisit(line: Line, frame: Frame): boolean;
  /** The tick at which the failed check was evaluated, if the verifier has gone on before it told. */
  failingTick?(path: Path): number | undefined;
}
