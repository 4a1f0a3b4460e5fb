import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { RowPage, RowQuery, ToTracePanel, TraceRow } from '../../core/model/trace-view';
import { Empty, Icon, inPixels } from '../common/controls';
import { post, useMessages } from '../common/host';

const rowHeight = 22;
const pageSize = 120;
/** A browser cannot scroll much further. Beyond it, the scroll bar moves faster than the rows. */
const tallest = 8_000_000;
const icons: Record<TraceRow['kind'], string | undefined> = {
  line: undefined,
  call: 'symbol-method',
  loop: 'sync',
  round: undefined,
  failure: 'error',
};

/** The call tree. Only the rows in sight exist here, and the debug adapter is asked for others as they are needed. */
export function Steps({ search, relevantOnly }: Pick<RowQuery, 'search' | 'relevantOnly'>): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const [page, setPage] = useState<RowPage>();
  const [top, setTop] = useState(0);
  const [active, setActive] = useState(0);
  const [wanted, setWanted] = useState<{ position: number }>();
  const { total = 0, start = 0, rows = [] } = page ?? {};
  const inSight = Math.ceil((scroller.current?.clientHeight ?? 400) / rowHeight);
  const height = Math.min(total * rowHeight, tallest);
  const scale = height < tallest ? 1 : (total - inSight + 1) / (height / rowHeight - inSight + 1);
  const first = (top * scale) / rowHeight;
  const ask = (more: Partial<RowQuery> = {}): void =>
    post({
      type: 'rows',
      query: { search, relevantOnly, start: Math.max(0, Math.floor(first) - 20), count: pageSize, ...more },
    });

  useMessages((message: ToTracePanel) => {
    if (message.type === 'stopped') ask({ reveal: true });
    if (message.type !== 'rows') return;
    setPage(message.page);
    if (message.isRevealed) moveTo(message.page.current ?? 0);
  });
  const moveTo = (position: number): void => {
    setActive(position);
    setWanted({ position });
  };
  useEffect(() => ask({ reveal: true }), [search, relevantOnly]);
  useLayoutEffect(() => {
    const { position = first } = wanted ?? {};
    if (position < first || position > first + inSight - 2)
      scroller.current?.scrollTo(0, ((position - inSight / 2) * rowHeight) / scale);
  }, [wanted]);
  const isCovered = first >= start && Math.min(total, first + inSight) <= start + rows.length;
  useEffect(() => void (page && !isCovered && ask()), [isCovered, Math.floor(first / 20)]);

  const choose = (row: TraceRow): void =>
    row.isOpen === undefined ? post({ type: 'goTo', stop: row.stop }) : ask({ toggle: row.id });
  const onKeyDown = (event: KeyboardEvent): void => {
    const row = rows[active - start];
    const strides: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: inSight,
      PageUp: -inSight,
      End: total,
      Home: -total,
    };
    const stride = strides[event.key];
    if (stride) moveTo(Math.max(0, Math.min(total - 1, active + stride)));
    else if (
      row &&
      (event.key === 'Enter' || (row.isOpen !== undefined && event.key === (row.isOpen ? 'ArrowLeft' : 'ArrowRight')))
    )
      choose(row);
    else return;
    event.preventDefault();
  };

  return (
    <div
      ref={scroller}
      class="scroller steps"
      role="tree"
      aria-label="Steps. Enter goes to one."
      aria-activedescendant={`step-${active}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onScroll={(event) => setTop(event.currentTarget.scrollTop)}
    >
      {page && total === 0 && <Empty icon="search">No step matches.</Empty>}
      <div class="rows" style={inPixels({ height })}>
        {rows.map((row, index) => (
          <div
            key={row.id}
            id={`step-${start + index}`}
            role="treeitem"
            aria-level={row.depth + 1}
            aria-expanded={row.isOpen}
            aria-selected={start + index === page?.current}
            class={`step ${row.kind} ${row.isRelevant ? 'relevant' : ''} ${start + index === active ? 'active' : ''}`}
            style={inPixels({
              top: top + (start + index - first) * rowHeight,
              paddingLeft: 4 + 12 * Math.min(row.depth, 16),
            })}
            onClick={() => {
              setActive(start + index);
              choose(row);
            }}
          >
            <Icon
              name={
                row.isOpen === undefined ? (icons[row.kind] ?? 'blank') : row.isOpen ? 'chevron-down' : 'chevron-right'
              }
            />
            {row.isOpen !== undefined && icons[row.kind] && <Icon name={icons[row.kind] ?? ''} />}
            <code title={row.text}>{row.text}</code>
            <span class="changes" title={row.changes.join('\n')}>
              {row.detail}
              {row.changes.map((change) => (
                <mark key={change}>{change}</mark>
              ))}
            </span>
            <span class="faint">{row.place}</span>
          </div>
        ))}
      </div>
    </div>
  );
}
