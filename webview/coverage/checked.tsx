import type { JSX } from 'preact';
import { groupBy } from '../../core/model/collections';
import type { Location } from '../../core/model/location';
import { count } from '../common/controls';
import { post, resultsIn, shortPath, type Workspace } from '../common/host';
import { colourOf } from './picture';

/** Of the lines that write and are reached, those whose value some audited proof depends on. */
export function Checked(workspace: Workspace): JSX.Element | undefined {
  const audits = resultsIn(workspace).flatMap(({ run }) => run.audit ?? []);
  const keyOf = ({ file, line }: Location): string => `${line} ${file}`;
  const checked = new Map(audits.flatMap((audit) => audit.checked).map((one) => [keyOf(one), one]));
  const found = audits
    .flatMap(({ findings }) => findings)
    .flatMap(({ kind, location }) => (kind === 'unchecked-write' ? location : []));
  const all = new Map([...checked, ...found.map((one) => [keyOf(one), one] as const)]);
  if (all.size === 0) return undefined;
  return (
    <section class="checked" aria-label="Checked">
      <h2>
        Checked{' '}
        <span class="faint">{`${checked.size} of ${count(all.size, 'line that writes', 'lines that write')}, by ${count(audits.length, 'audited proof')}`}</span>
      </h2>
      <div class="tiles">
        {[...groupBy(all.values(), ({ file }) => file)].map(([file, lines]) => {
          const unchecked = lines.filter((one) => !checked.has(keyOf(one))).sort((a, b) => a.line - b.line);
          const tally = { covered: lines.length - unchecked.length, partial: 0, uncovered: unchecked.length };
          return (
            <div key={file} ref={(tile) => tile?.style.setProperty('background', colourOf(tally, 35))}>
              <b>{shortPath(file, workspace.folders)}</b> {`${tally.covered} of ${lines.length}`}
              <div class="bar">
                {unchecked.length > 0 && 'Unchecked:'}
                {unchecked.map(({ line }) => (
                  <button key={line} class="link" onClick={() => post({ type: 'open', file, line })}>
                    line {line}
                  </button>
                ))}
              </div>
            </div>
          );
        })}
      </div>
    </section>
  );
}
