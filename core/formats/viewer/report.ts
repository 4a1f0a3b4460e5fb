import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { RecordedLocation } from '../../model/location';
import { type CbmcOutput, emptyOutput, type Goal } from '../cbmc-output';
import { array, type Fields, object, text } from '../json/fields';
import { rangeIn, readSkeleton, type Skeleton } from '../json/skeleton';

export interface ViewerReport {
  /** As CBMC's own output would have it. */
  output: CbmcOutput;
  /** The file that its traces are in. */
  traceFile?: string;
  /** The folder that its paths start from. */
  root?: string;
}

export function viewerLocation(value: unknown, directory: string | undefined): RecordedLocation | undefined {
  const { file, line, function: name } = object(value);
  if (!text(file) || file === 'MISSING' || !(Number(line) > 0)) return undefined;
  return { file: text(file), line: Number(line), function: text(name) || undefined, directory };
}

/** Reads cbmc-viewer's `report/json`, or what there is of it. A file that is given counts under any name. */
export async function readViewerReport(
  folder: string,
  given?: { kind: string; file: string },
  signal?: AbortSignal,
): Promise<ViewerReport> {
  const names = readdirSync(folder);
  const fileOf = (kind: string): string | undefined => {
    const name = names.find((one) => one.replace(/\.gz$/, '') === `viewer-${kind}.json`);
    return kind === given?.kind ? given.file : name && join(folder, name);
  };
  const read = async (kind: string): Promise<Skeleton> => {
    const file = fileOf(kind);
    const cut = kind === 'trace' ? { depth: 4, key: /:\s*$/ } : undefined;
    const { root, damage } = file ? await readSkeleton(file, cut, signal) : { root: {}, damage: undefined };
    return { root: object(root[`viewer-${kind}`]), damage: damage && `${damage} (viewer-${kind}.json)` };
  };
  const parts = await Promise.all([read('result'), read('property'), read('trace'), read('loop'), read('source')]);
  const [result, property, trace, loop, source] = parts;
  const coverage = await read('coverage');
  const root = text(source.root.root) || undefined;

  const output = emptyOutput([...parts, coverage].find(({ damage }) => damage)?.damage);
  output.status = text(result.root.prover).toUpperCase() || undefined;
  output.warnings = array(result.root.warning).map((warning) => ({ text: text(warning) }));
  output.goals = blocksOf(object(coverage.root.coverage), root);
  output.listed = Object.entries(object(property.root.properties)).map(([id, own]) => ({
    id,
    description: text(object(own).description),
    location: viewerLocation(object(own).location, root),
  }));
  const [traces, loops] = [object(trace.root.traces), object(loop.root.loops)];
  const places = new Map(output.listed.map(({ id, location }) => [id, location]));
  output.results = [...statusesOf(result.root, traces)].map(([id, status]) => ({
    id,
    status,
    location: places.get(id) ?? viewerLocation(loops[id.replace('.unwind.', '.')], root),
    trace: rangeIn(traces[id]),
  }));
  // The traces alone are what the CBMC proof debugger opens.
  if (!fileOf('result') && output.results.length > 0) output.status = 'FAILURE';
  return { output, traceFile: fileOf('trace'), root };
}

/** After some failures CBMC 6 leaves properties undecided. The viewer files those as true or, reading text, as false. */
function statusesOf(result: Fields, traces: Fields): Map<string, string> {
  const idsOf = (key: string): string[] => array(object(result.results)[key]).map(text);
  const traced = Object.keys(traces);
  const failed = [...new Set([...traced, ...idsOf('false')])];
  const isDecided =
    /^CBMC (version )?5\./.test(text(result.program)) ||
    failed.every((id) => /\.(assertion|unwind)\.\d+$|\.recursion$/.test(id));
  const hasFailed = (id: string): boolean => isDecided || traced.length === 0 || traced.includes(id);
  return new Map([
    ...idsOf('true').map((id) => [id, isDecided ? 'SUCCESS' : 'UNKNOWN'] as const),
    ...failed.map((id) => [id, hasFailed(id) ? 'FAILURE' : 'UNKNOWN'] as const),
  ]);
}

/** A block for each line, and two for one that is partly reached. */
function blocksOf(files: Fields, directory: string | undefined): Goal[] {
  const entries = (value: unknown): [string, unknown][] => Object.entries(object(value));
  return entries(files).flatMap(([file, functions]) =>
    entries(functions).flatMap(([name, lines]) =>
      entries(lines).flatMap(([line, status]) => {
        const location = { file, function: name, line: Number(line), directory };
        const reached = status === 'both' ? [false, true] : [status === 'hit'];
        return reached.map((satisfied) => ({ id: line, description: '', satisfied, location, lines: [location] }));
      }),
    ),
  );
}
