import type { Frame } from '../../model/calls';
import { getOrCreate } from '../../model/collections';
import type { RecordedLocation } from '../../model/location';
import type { Callee, Site, Steps } from '../../model/steps';
import type { Line, Lines } from '../../program/lines';
import { isLibrary } from '../../program/names';
import type { Instruction } from '../../program/program';
import type { Sources } from '../../program/sources';
import type { Guide } from '../../trace/guide';

/** In C, a step happens where it says, and every call is a frame of its own. */
export function guideToC(steps: Steps, sources: Sources, lines: Lines, showInternals: boolean): Guide {
  const lineAt = (location: RecordedLocation, mayBeJump: boolean): Line | undefined => {
    const line = lines.at(sources.fileOf(location), location.line);
    // The jump over an `else` branch is located at a brace.
    return mayBeJump && line.statements?.length === 0 ? undefined : line;
  };
  // The end of a variable's life is recorded wherever its scope happens to be left.
  const ofSite = (site: Site): Line | undefined =>
    !site.location || (site.kind === 'assignment' && site.identifier === '__CPROVER_dead_object')
      ? undefined
      : lineAt(site.location, site.kind === 'location');
  const [bySite, byInstruction, libraries] = [
    steps.sites.map(ofSite),
    new Map<Instruction, Line | undefined>(),
    new Map<Callee, boolean>(),
  ];
  const isHidden = ({ callee }: Frame): boolean => getOrCreate(libraries, callee, () => isLibrary(callee));
  return {
    hostOf: (frame) => (showInternals || !isHidden(frame) ? frame : undefined),
    lineAt: (step) => bySite[steps.siteIds.at(step)],
    lineOf: (instruction, location) =>
      getOrCreate(byInstruction, instruction, () =>
        lineAt(location, instruction.kind === 'skip' || (instruction.kind === 'branch' && !instruction.condition)),
      ),
    isVisit: () => true,
  };
}
