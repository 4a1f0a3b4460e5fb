import { getOrCreate } from '../../model/collections';
import type { Execution, Frame } from '../../trace/execution';
import type { Guide } from '../../trace/guide';
import type { Line, Lines } from '../../program/lines';
import type { Sources } from '../../program/sources';
import type { Callee, Site } from '../../model/steps';
import { c } from './language';

/** In C, a step happens where it says, and every call is a frame of its own. */
export function guideToC({ steps }: Execution, sources: Sources, lines: Lines, showInternals: boolean): Guide {
  const lineOf = (site: Site): Line | undefined => {
    // The end of a variable's life is recorded wherever its scope happens to be left.
    if (!site.location || (site.kind === 'assignment' && site.identifier === '__CPROVER_dead_object')) return undefined;
    const line = lines.at(sources.fileOf(site.location), site.location.line);
    // The jump over an `else` branch is located at a brace.
    return site.kind === 'location' && line.statements?.length === 0 ? undefined : line;
  };
  const lineOfSite = steps.sites.map(lineOf);
  const libraries = new Map<Callee, boolean>();
  const isHidden = ({ callee }: Frame): boolean => getOrCreate(libraries, callee, () => c.isLibrary(callee));
  return {
    hostOf: (frame) => (showInternals || !isHidden(frame) ? frame : undefined),
    lineAt: (step) => lineOfSite[steps.siteIds.at(step)],
    isVisit: () => true,
  };
}
