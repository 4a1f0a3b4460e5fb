import type { JSX, TargetedMouseEvent } from 'preact';
import { type LineSummary, percentOf, reachedIn, totalOf } from '../../core/model/coverage-summary';
import type { ShownProof } from '../../core/model/panels';
import { count, Icon, inPixels } from '../common/controls';
import { post, useKept } from '../common/host';
import { openAtGap, type ShownFile } from './picture';

const columns = {
  File: ({ path }: ShownFile): string => path,
  Lines: ({ tally }: ShownFile): number => totalOf(tally),
  Reached: ({ tally }: ShownFile): number => reachedIn(tally),
  Partly: ({ tally }: ShownFile): number => tally.partial,
  Missed: ({ tally }: ShownFile): number => tally.uncovered,
  '% of lines': ({ tally }: ShownFile): number => percentOf(tally),
};
type Column = keyof typeof columns;
const names = Object.keys(columns) as Column[];

interface Props {
  label: string;
  files: ShownFile[];
  proofs: ShownProof[];
}

export function FileTable({ label, files, proofs }: Props): JSX.Element {
  const [[column, direction], setOrder] = useKept<[Column, number]>(`order of ${label}`, ['% of lines', 1]);
  const valueOf = columns[column];
  const sorted = files.toSorted(
    (a, b) => direction * (Number(valueOf(a) > valueOf(b)) - Number(valueOf(a) < valueOf(b))),
  );
  return (
    <table class="files" aria-label={label}>
      <thead>
        <tr>
          {names.map((name) => (
            <th
              key={name}
              scope="col"
              aria-sort={name !== column ? undefined : direction > 0 ? 'ascending' : 'descending'}
            >
              <button onClick={() => setOrder([name, name === column ? -direction : 1])}>
                {name}
                {name === column && <Icon name={direction > 0 ? 'triangle-up' : 'triangle-down'} />}
              </button>
            </th>
          ))}
          <th scope="col">Line by line: the taller, the more proofs</th>
        </tr>
      </thead>
      <tbody>
        {sorted.map((file) => (
          <tr key={file.file}>
            <th scope="row">
              <button class="link" onClick={() => openAtGap(file.file, file.lines)}>
                {file.path}
              </button>
            </th>
            {names.slice(1).map((name) => (
              <td key={name}>{columns[name](file).toLocaleString('en')}</td>
            ))}
            <td>
              <Strip file={file} proofs={proofs} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

const stripHeight = 20;

/** A bar for each line with code. Lines that no proof reaches hang below the axis. */
function Strip({ file: { file, lines, tally }, proofs }: { file: ShownFile; proofs: ShownProof[] }): JSX.Element {
  const most = lines.reduce((best, line) => Math.max(best, line.proofs.length), 1);
  const scale = Math.max(most, Math.min(proofs.length, 3));
  const axis = stripHeight - 5;
  const width = lines.length > 120 ? 1 : 0.85;
  const barOf = ({ proofs: own }: LineSummary, index: number): string =>
    `M${index} ${axis}h${width}v${own.length === 0 ? 5 : -(3 + ((axis - 3) * own.length) / scale)}h-${width}z`;
  const lineAt = (event: TargetedMouseEvent<HTMLDivElement>): LineSummary | undefined => {
    const { left, width: whole } = event.currentTarget.getBoundingClientRect();
    return lines[Math.floor(((event.clientX - left) / whole) * lines.length)];
  };
  const describe = ({ line, proofs: own }: LineSummary): string =>
    `Line ${line}: ${own.map((index) => proofs[index]?.name).join(', ') || 'no proof'}`;
  return (
    <div
      class="strip"
      role="img"
      aria-label={`${count(tally.uncovered, 'line')} missed; up to ${count(most, 'proof')} on a line`}
      style={inPixels({ maxWidth: lines.length * 14 })}
      onMouseMove={(event) => (event.currentTarget.title = [lineAt(event) ?? []].flat().map(describe).join())}
      onClick={(event) => post({ type: 'open', file, line: lineAt(event)?.line ?? 1 })}
    >
      <svg viewBox={`0 0 ${lines.length} ${stripHeight}`} preserveAspectRatio="none" height={stripHeight} width="100%">
        {(['covered', 'partial', 'uncovered'] as const).map((status) => (
          <path
            key={status}
            class={status}
            d={lines.map((line, index) => (line.status === status ? barOf(line, index) : '')).join('')}
          />
        ))}
      </svg>
    </div>
  );
}
