// Whether two failures have anything to do with each other, as far as the program alone tells.
import type { GotoModel } from '../../formats/goto/model';
import { entryPoint } from '../../model/calls';
import { getOrCreate, groupBy } from '../../model/collections';
import { type Location, placeName } from '../../model/location';
import type { Property } from '../../model/property';
import { ExactProgram } from '../exact/program';
import { isResult } from '../names';
import type { Instruction } from '../program';
import { isPlace, rootOf, unconverted } from '../terms';
import { isConstant, type Origins, OriginSearch } from './origins';
import { type Write, Writers } from './writers';

export interface Bearings {
  positionOf: (failure: Property) => number | undefined;
  /** 2 if the later one depends on the operation that failed. Otherwise the share that it depends on of what made that fail. */
  bearing: (earlier: Property, later: Property) => number;
}

const lineOf = ({ location }: { location?: Location }): string => (location ? placeName(location) : '');

export function bearingsIn(model: GotoModel): Bearings {
  const program = new ExactProgram(model);
  const writers = new Writers(program);
  const search = new OriginSearch(program, writers);
  const all = [...writers.owners.keys()];
  const positions = new Map(all.map((one, index) => [one, index]));
  const [checks, lines] = [groupBy(all, ({ property }) => property), groupBy(all, lineOf)];
  const setUp = new Set(
    program.routine(entryPoint)?.instructions.flatMap(({ calls }) => calls.map((one) => one.callee)),
  );

  const lineAt = (failure: Property): Instruction[] => (failure.location && lines.get(lineOf(failure))) ?? [];
  /** A binary from before CBMC has added its checks has only their lines. */
  const sitesOf = (failure: Property): Instruction[] =>
    checks.get(failure.id)?.filter((one) => lineOf(one) === lineOf(failure)) ?? lineAt(failure);

  /** Two bugs may well be given the same inputs. What hands those on is to blame only if nothing else is. */
  const isWork = ({ site, assignment, isBinding }: Write): boolean => {
    if (!assignment || isBinding) return false;
    const [value, target] = [unconverted(assignment.value), rootOf(assignment.target)];
    if (value.kind === 'choice' || value.kind === 'result') return false;
    if (setUp.has(writers.owners.get(site))) return !isPlace(value) && !isConstant(value) && value.kind !== 'aggregate';
    return !isPlace(value) || !target || !(target.isAuxiliary || isResult(target.identifier));
  };
  const suspects = new Map<string, Origins>();
  const suspectsOf = (failure: Property): Origins =>
    getOrCreate(suspects, failure.id, () => {
      const { origins } = search.from(sitesOf(failure), false);
      const work = [...origins].filter(([write]) => isWork(write));
      return work.length > 0 ? new Map(work) : origins;
    });
  const slices = new Map<string, ReturnType<OriginSearch['from']>>();

  return {
    positionOf: (failure) => sitesOf(failure).map((one) => positions.get(one))[0],
    bearing(earlier, later) {
      if (sitesOf(earlier).length === 0 || sitesOf(later).length === 0) return 1;
      const { origins, branches } = getOrCreate(slices, later.id, () => search.from(sitesOf(later), true));
      const operation = new Set(earlier.kind === 'check' ? lineAt(earlier) : []);
      if ([...branches, ...[...origins.keys()].map(({ site }) => site)].some((one) => operation.has(one))) return 2;
      const suspected = [...suspectsOf(earlier)];
      const shared = suspected.filter(([write, members]) => meet(members, origins.get(write))).length;
      return shared / (suspected.length + 1);
    },
  };
}

const meet = (some: Set<string>, others: Set<string> | undefined): boolean =>
  !!others && (some.has('') || others.has('') || [...some].some((one) => others.has(one)));
