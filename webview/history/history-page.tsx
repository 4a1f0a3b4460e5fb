import './history.css';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { groupBy } from '../../core/model/collections';
import { type Change, changeKinds, isRegression } from '../../core/model/comparison';
import { countChanges } from '../../core/model/markdown';
import type { Measurement } from '../../core/model/measurement';
import type { ToHistoryPanel } from '../../core/model/panels';
import type { Verdict } from '../../core/model/run';
import { formatBytes, formatSeconds } from '../../core/model/units';
import { count, Empty, Icon } from '../common/controls';
import { post, useMessages } from '../common/host';

const icons: Record<Verdict, string> = {
  verified: 'pass',
  failed: 'error',
  inconclusive: 'question',
  error: 'issues',
  cancelled: 'circle-slash',
};
const [width, height, margin] = [120, 26, 4];

/** The time of each run. One that is not verified is a square, so that colour is not all that tells. */
function Plot({ history }: { history: Measurement[] }): JSX.Element {
  const longest = Math.max(1e-3, ...history.map(({ seconds = 0 }) => seconds));
  const points = history.map(({ seconds = 0, verdict, time }, index) => ({
    x: width - margin - ((history.length - 1 - index) * (width - 2 * margin)) / Math.max(history.length - 1, 6),
    y: height - margin - (seconds / longest) * (height - 2 * margin),
    verdict,
    label: `${time ? `${new Date(time).toLocaleString()}: ` : ''}${verdict}, ${formatSeconds(seconds)}`,
  }));
  return (
    <svg class="plot" width={width} height={height} role="img" aria-label={points.map(({ label }) => label).join('; ')}>
      <polyline points={points.map(({ x, y }) => `${x},${y}`).join(' ')} />
      {points.map(({ x, y, verdict, label }, index) => (
        <rect key={index} class={verdict} x={x - 3} y={y - 3} width={6} height={6} rx={verdict === 'verified' ? 3 : 0}>
          <title>{label}</title>
        </rect>
      ))}
    </svg>
  );
}

function Row({ history, changes }: { history: Measurement[]; changes: Change[] }): JSX.Element {
  const { name, key, verdict, seconds, usage = {} } = history.at(-1) as Measurement;
  const time = (value: number | undefined): string => (value === undefined ? '' : formatSeconds(value));
  return (
    <tr>
      <th scope="row" title={`${key}: ${verdict}`}>
        <Icon name={icons[verdict]} /> {name}
      </th>
      <td>
        {changes.map((change, index) => (
          <div key={index}>
            <b class={isRegression(change) ? 'worse' : change.kind === 'fix' ? 'better' : ''}>{change.kind}</b>{' '}
            {change.detail}
          </div>
        ))}
      </td>
      <td>
        <Plot history={history} />
      </td>
      {[
        time(seconds),
        time(usage.symexSeconds),
        time(usage.solverSeconds),
        usage.peakMemory ? formatBytes(usage.peakMemory) : '',
        usage.programSteps?.toLocaleString('en'),
        usage.clauses?.toLocaleString('en'),
      ].map((text, index) => (
        <td key={index} class="figure">
          {text}
        </td>
      ))}
    </tr>
  );
}

export function HistoryPage(): JSX.Element | undefined {
  const [shown, setShown] = useState<ToHistoryPanel>();
  useMessages(setShown);
  useEffect(() => post({ type: 'ready' }), []);
  if (!shown) return undefined;
  const { histories, changes, baseline } = shown;
  const byKey = groupBy(changes, ({ key }) => key);
  const changesOf = (history: Measurement[]): Change[] => byKey.get(history.at(-1)?.key ?? '') ?? [];
  const rank = (history: Measurement[]): number => changeKinds.indexOf(changesOf(history)[0]?.kind ?? 'removed');
  const sorted = histories.toSorted((a, b) => rank(a) - rank(b) || (b.at(-1)?.seconds ?? 0) - (a.at(-1)?.seconds ?? 0));
  const removed = changes.filter(({ kind }) => kind === 'removed').map(({ name }) => name);
  return (
    <main class="history">
      <div class="bar">
        <h1>{countChanges(changes)}</h1>
        <span class="faint grow">
          {count(histories.length, 'proof')}, compared with {baseline ?? 'the run before'}
        </span>
        {baseline && (
          <button class="link" onClick={() => post({ type: 'baseline', isChosen: false })}>
            Compare with the run before
          </button>
        )}
        <button class="link" onClick={() => post({ type: 'baseline', isChosen: true })}>
          Compare with a file…
        </button>
        <button class="primary" onClick={() => post({ type: 'copy' })}>
          Copy as Markdown
        </button>
      </div>
      {histories.length === 0 ? (
        <Empty icon="history">No proof has been run yet. Each run adds a point to its history here.</Empty>
      ) : (
        <table>
          <thead>
            <tr>
              {['Proof', 'Change', 'History', 'Time', 'Symex', 'Solver', 'Memory', 'Steps', 'Clauses'].map(
                (title, index) => (
                  <th key={title} scope="col" class={index > 2 ? 'figure' : ''}>
                    {title}
                  </th>
                ),
              )}
            </tr>
          </thead>
          <tbody>
            {sorted.map((history) => (
              <Row key={history.at(-1)?.key} history={history} changes={changesOf(history)} />
            ))}
          </tbody>
        </table>
      )}
      {removed.length > 0 && <p class="faint">Only in the baseline: {removed.join(', ')}</p>}
    </main>
  );
}
