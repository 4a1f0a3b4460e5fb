import { toLcov } from '../core/formats/lcov';
import { type Coverage, mergeCoverage, type Ratio, summariseRegions } from '../core/model/coverage';
import { describeTally, isUnreached, projectLines, summariseCoverage, tallyOf } from '../core/model/coverage-summary';
import type { Run } from '../core/model/run';
import { colours, place, plain } from './terminal';

const coveragesOf = (runs: readonly Run[]): Coverage[] => runs.flatMap(({ coverage }) => coverage ?? []);

export function describeCoverage(coverage: Coverage | undefined): string[] {
  return summariseCoverage(coverage ? [coverage] : []).map(({ file, lines }) => {
    const missed = lines.flatMap(({ line, status }) => (status === 'uncovered' ? line : []));
    return `${place({ file })}: ${describeTally(tallyOf(lines))}${missed.length > 0 ? `; not ${missed.join(', ')}` : ''}`;
  });
}

/** What all proofs reach between them. */
export function describeTotal(runs: readonly Run[]): string[] {
  const files = summariseCoverage(coveragesOf(runs));
  if (files.length === 0) return [];
  const ratio = ({ covered, total }: Ratio, unit: string): string => `${covered} of ${total} ${unit}`;
  const regions = mergeCoverage(coveragesOf(runs))
    .files.filter(({ functions, regions }) => regions && functions?.length)
    .map((file) => {
      const figures = Object.entries(summariseRegions(file)).map(([unit, own]) => ratio(own, unit));
      return `${place(file)}: ${figures.join(', ')}`;
    });
  const total = describeTally(tallyOf(projectLines(files.flatMap(({ lines }) => lines))));
  const unreached = files.flatMap(({ file, functions }) => {
    const names = functions.filter(isUnreached).map(({ name }) => plain(name));
    return names.length > 0 ? `no proof reaches ${names.join(', ')} in ${place({ file })}` : [];
  });
  const rows = [...regions, `${total}, without harnesses and stubs`, ...unreached];
  return [colours.bold('Reached by all proofs together'), ...rows.map((row) => `  ${row}`), ''];
}

export const lcovOf = (runs: readonly Run[]): string => toLcov(summariseCoverage(coveragesOf(runs)));
