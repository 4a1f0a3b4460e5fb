import { elementScroll, observeElementOffset, observeElementRect, Virtualizer } from '@tanstack/virtual-core';
import type { JSX, RefObject } from 'preact';
import { useLayoutEffect, useReducer, useRef, useState } from 'preact/hooks';
import { placeOf, shownId } from '../../core/model/property';
import { Icon, inPixels } from '../common/controls';
import { post, recall, remember, useKept } from '../common/host';
import { countsOf, type Group, icons, type Item, type Row } from './rows';

const rowHeight = 24;
const sizeOfRow = (): number => rowHeight;

function useVirtualRows(
  count: number,
  scroller: RefObject<HTMLDivElement | null>,
): Virtualizer<HTMLDivElement, Element> {
  const [, redraw] = useReducer<number, void>((turn) => turn + 1, 0);
  const options = {
    count,
    overscan: 12,
    initialOffset: recall('scroll', 0),
    getScrollElement: () => scroller.current,
    estimateSize: sizeOfRow,
    observeElementRect,
    observeElementOffset,
    scrollToFn: elementScroll,
    onChange: () => redraw(),
  };
  const [virtualizer] = useState(() => new Virtualizer<HTMLDivElement, Element>(options));
  virtualizer.setOptions(options);
  useLayoutEffect(() => virtualizer._didMount(), []);
  useLayoutEffect(() => virtualizer._willUpdate());
  return virtualizer;
}

function open({ property }: Item): void {
  const place = placeOf(property);
  if (place) post({ type: 'open', file: place.file, line: place.line });
}

function debug({ proof, property }: Item): void {
  if (property.hasTrace) post({ type: 'debug', key: proof.key, property: property.id });
}

interface Props {
  rows: Row[];
  showsProof: boolean;
  onToggle: (group: Group) => void;
}

/** Only the rows in sight exist. The grid keeps the focus, and names the row that the keys act on. */
export function Grid({ rows, showsProof, onToggle }: Props): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const virtualizer = useVirtualRows(rows.length, scroller);
  const [kept, setActive] = useKept('row', 0);
  const active = Math.min(kept, rows.length - 1);

  const onKeyDown = (event: KeyboardEvent): void => {
    const row = rows[active];
    if (!row || event.ctrlKey || event.metaKey || event.altKey) return;
    const page = Math.floor((scroller.current?.clientHeight ?? 0) / rowHeight);
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (step !== undefined) {
      const next = Math.max(0, Math.min(rows.length - 1, active + step));
      setActive(next);
      virtualizer.scrollToIndex(next);
    } else if ('items' in row && ['Enter', row.isOpen ? 'ArrowLeft' : 'ArrowRight'].includes(event.key)) onToggle(row);
    else if ('property' in row && event.key === 'Enter') (event.shiftKey ? debug : open)(row);
    else return;
    event.preventDefault();
  };

  return (
    <div
      ref={scroller}
      class={`grid ${showsProof ? 'with-proof' : ''}`}
      role="treegrid"
      aria-label="Properties. Enter goes to one, and Shift+Enter debugs it."
      aria-rowcount={rows.length}
      aria-activedescendant={`row-${active}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onScrollEnd={(event) => remember('scroll', event.currentTarget.scrollTop)}
    >
      <div role="rowgroup" style={inPixels({ height: virtualizer.getTotalSize() })}>
        {virtualizer.getVirtualItems().map(({ index, start }) => {
          const row = rows[index];
          return (
            row && (
              <div
                key={index}
                id={`row-${index}`}
                class={'items' in row ? 'row group' : 'row'}
                role="row"
                aria-rowindex={index + 1}
                aria-selected={index === active}
                aria-level={('property' in row && row.level) || 1}
                aria-expanded={'items' in row ? row.isOpen : undefined}
                style={inPixels({ top: start, height: rowHeight })}
                onClick={() => {
                  setActive(index);
                  if ('items' in row) onToggle(row);
                }}
              >
                {'items' in row ? <GroupCell {...row} /> : <ItemCells item={row} showsProof={showsProof} />}
              </div>
            )
          );
        })}
      </div>
    </div>
  );
}

function GroupCell({ name, items, isOpen }: Group): JSX.Element {
  const counts = [...countsOf(items)].map(([status, number]) => `${number.toLocaleString('en')} ${status}`);
  return (
    <span role="gridcell">
      <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} /> {name} <span class="faint">{counts.join(', ')}</span>
    </span>
  );
}

function ItemCells({ item, showsProof }: { item: Item; showsProof: boolean }): JSX.Element {
  const { property, status, text, isSymptom, file, proof } = item;
  const place = placeOf(property);
  return (
    <>
      <span role="gridcell">
        <Icon name={icons[status]} /> {isSymptom && status === 'failed' ? 'follows' : status}
      </span>
      <span role="gridcell" title={`${text}\n${shownId(property.id)}: ${property.description}`}>
        {text}
      </span>
      <span role="gridcell" class="faint minor">
        {item.class}
      </span>
      {showsProof && (
        <span role="gridcell" class="faint minor">
          {proof.name}
        </span>
      )}
      <span role="gridcell" class="faint">
        {place ? (
          <button class="link" tabIndex={-1} title={`Go to ${file}:${place.line}`} onClick={() => open(item)}>
            {`${file.split('/').at(-1)}:${place.line}`}
          </button>
        ) : (
          file
        )}
      </span>
      <span role="gridcell">
        {property.hasTrace && (
          <button class="link" tabIndex={-1} onClick={() => debug(item)}>
            <Icon name="debug-alt" /> Debug
          </button>
        )}
      </span>
    </>
  );
}
