import type { Frame } from '../../model/calls';
import { getOrCreate } from '../../model/collections';
import type { RecordedLocation } from '../../model/location';
import type { Callee, Site, Steps } from '../../model/steps';
import type { Line, Lines } from '../../program/lines';
import { isLibrary } from '../../program/names';
import type { Instruction } from '../../program/program';
import type { Sources } from '../../program/sources';
import { names } from '../../program/terms';
import type { Guide } from '../../trace/guide';
import type { ContractFrames } from './contracts/frames';

/** In C, a step happens where it says, and every call is a frame of its own, but for those of contracts. */
export function guideToC(
  steps: Steps,
  sources: Sources,
  lines: Lines,
  contracts: ContractFrames,
  showInternals: boolean,
): Guide {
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
    hostOf: (frame) => (showInternals ? frame : isHidden(frame) ? undefined : contracts.hostOf(frame)),
    lineAt: (step) => bySite[steps.siteIds.at(step)],
    lineOf: (instruction, location) =>
      getOrCreate(byInstruction, instruction, () =>
        lineAt(location, instruction.kind === 'skip' || (instruction.kind === 'branch' && !instruction.condition)),
      ),
    isVisit: () => true,
    // An invariant is evaluated before its loop, and checked only after the first round.
    failingTick(path) {
      const { failure } = path;
      if (showInternals || failure?.kind !== 'symbol' || !failure.symbol.baseName.startsWith('__init_invariant'))
        return undefined;
      for (let tick = path.length - 1; tick >= 0; tick--)
        if (path.instructionAt(tick).assignments.some(({ target }) => names(target, failure.symbol))) return tick;
      return undefined;
    },
  };
}
