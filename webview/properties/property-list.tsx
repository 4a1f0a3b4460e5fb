import './properties.css';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { Choice, count, Empty, Icon, ProofChoice } from '../common/controls';
import { post, resultsIn, useKept, versionOf, type Workspace } from '../common/host';
import { Grid } from './grid';
import { rowsOf } from './outline';
import { countsOf, type Filter, groupings, icons, itemsOf, matching, type Status } from './rows';
import { ProofSummary, WorkspaceSummary } from './summary';

const unfiltered: Filter = { text: '', statuses: [], class: '', grouping: 'none', toggled: [] };
const toggled = <T,>(list: T[], item: T): T[] =>
  list.includes(item) ? list.filter((one) => one !== item) : [...list, item];

export function PropertyList(workspace: Workspace): JSX.Element {
  const { proofs, runs, chosen, folders } = workspace;
  const [filter, setFilter] = useKept('filter', unfiltered);
  const change = (part: Partial<Filter>): void => setFilter({ ...filter, ...part });

  const items = useMemo(() => itemsOf(resultsIn(workspace), folders), versionOf(workspace));
  const classes = useMemo(
    () => [...new Set([filter.class, ...items.map((item) => item.class)])].filter(Boolean).sort(),
    [items, filter.class],
  );
  const { counts, shown, rows } = useMemo(() => {
    const found = matching(items, filter);
    const kept = filter.statuses.length > 0 ? found.filter(({ status }) => filter.statuses.includes(status)) : found;
    return { counts: countsOf(found), shown: kept.length, rows: rowsOf(kept, filter) };
  }, [items, filter]);
  const statuses = (Object.keys(icons) as Status[]).filter((one) => counts.has(one) || filter.statuses.includes(one));
  const scope = chosen ? [chosen] : proofs;

  return (
    <main class="properties">
      <header>
        <div class="bar">
          <h1 class="grow">
            {chosen && <Icon name={chosen.icon} />} {chosen?.name ?? 'All proofs'}{' '}
            <span class="faint">{chosen?.status}</span>
          </h1>
          <ProofChoice {...workspace} />
          {scope.some(({ canRun }) => canRun) && (
            <button class="primary" onClick={() => post({ type: 'run', key: chosen?.key ?? '', coverage: false })}>
              {chosen ? 'Run' : 'Run all'}
            </button>
          )}
        </div>
        {chosen ? <ProofSummary proof={chosen} run={runs[chosen.key]} /> : <WorkspaceSummary {...workspace} />}
      </header>
      <div class="bar filters" role="search" hidden={items.length === 0}>
        <input
          type="search"
          aria-label="Search"
          placeholder="Search"
          value={filter.text}
          onInput={(event) => change({ text: event.currentTarget.value })}
        />
        <Choice
          label="Class"
          value={filter.class}
          options={[['', 'All classes'], ...classes.map((one) => [one, one] as const)]}
          onChange={(value) => change({ class: value })}
        />
        <Choice
          label="Grouping"
          value={filter.grouping}
          options={(Object.keys(groupings) as Filter['grouping'][]).map((one) => [
            one,
            one === 'none' ? 'No groups' : `By ${one}`,
          ])}
          onChange={(grouping) => change({ grouping, toggled: [] })}
        />
        {statuses.map((status) => (
          <button
            key={status}
            class="chip"
            aria-pressed={filter.statuses.includes(status)}
            onClick={() => change({ statuses: toggled(filter.statuses, status) })}
          >
            <Icon name={icons[status]} /> {(counts.get(status) ?? 0).toLocaleString('en')} {status}
          </button>
        ))}
        <span class="grow faint total" role="status">
          {shown < items.length && `${shown.toLocaleString('en')} of `}
          {count(items.length, 'property', 'properties')}
        </span>
      </div>
      {rows.length > 0 ? (
        <Grid
          rows={rows}
          showsProof={!chosen}
          onToggle={({ name }) => change({ toggled: toggled(filter.toggled, name) })}
        />
      ) : items.length > 0 ? (
        <Empty icon="search">
          No property matches.
          <button class="link" onClick={() => setFilter({ ...unfiltered, grouping: filter.grouping })}>
            Clear the filters
          </button>
        </Empty>
      ) : scope.some(({ state }) => state === 'running') ? (
        <Empty icon="loading~spin">Properties appear here as the verdicts come in.</Empty>
      ) : (
        <Empty icon="checklist">
          {resultsIn(workspace).length > 0
            ? 'There are no properties, for the reason above.'
            : proofs.length > 0
              ? 'Run a proof to see its properties.'
              : 'No harness was found in this workspace.'}
        </Empty>
      )}
    </main>
  );
}
