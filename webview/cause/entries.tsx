import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Position } from '../../core/model/cause-view';
import type { Explanation } from '../../core/model/explanation';
import { shownId } from '../../core/model/property';
import { fileName, Icon, inPixels } from '../common/controls';
import { post } from '../common/host';
import { type Row, rowAt, rowsOf } from './rows';

const strides: Record<string, number> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};

/** The cause as a tree. It keeps the focus, and names the row that the keys act on. */
export function Entries({ explanation, position }: { explanation: Explanation; position?: Position }): JSX.Element {
  const tree = useRef<HTMLDivElement>(null);
  const [opened, setOpened] = useState<ReadonlySet<string>>(new Set());
  const [chosen, setChosen] = useState<string>();
  const rows = rowsOf(explanation.cause, opened);
  const current = position && rowAt(rows, position.stop, chosen);
  const active = rows.find(({ path }) => path === chosen) ?? rows.at(-1);

  useLayoutEffect(() => current && setChosen(current.path), [position]);
  useLayoutEffect(() => {
    const reveal = (): void => document.getElementById(`entry-${active?.path}`)?.scrollIntoView({ block: 'nearest' });
    // The page can be laid out before the editor has given it its size.
    const sizes = new ResizeObserver(reveal);
    if (tree.current) sizes.observe(tree.current);
    return () => sizes.disconnect();
  }, [active?.path, position]);
  useLayoutEffect(() => {
    const enter = (): void => void (document.activeElement === document.body && tree.current?.focus());
    if (document.hasFocus()) enter();
    addEventListener('focus', enter);
    return () => removeEventListener('focus', enter);
  }, []);

  const toggle = ({ path, isOpen }: Row): void => {
    setChosen(path);
    if (isOpen !== undefined)
      setOpened(new Set(isOpen ? [...opened].filter((one) => one !== path) : [...opened, path]));
  };
  const goTo = (row: Row, keepsFocus: boolean): void => {
    setChosen(row.path);
    if (row.entry.kind === 'fold' && !row.isOpen) toggle(row);
    const { file, line, stop } = row.entry;
    post({ type: 'goTo', file, line, stop, keepsFocus });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!active || event.ctrlKey || event.metaKey || event.altKey) return;
    const stride = strides[event.key];
    if (stride) setChosen(rows[Math.max(0, Math.min(rows.length - 1, rows.indexOf(active) + stride))]?.path);
    // At the failure the focus goes to its sentence, which a screen reader then reads.
    else if (event.key === 'Enter' || event.key === ' ') goTo(active, active.entry.kind !== 'failure');
    else if (event.key === (active.isOpen ? 'ArrowLeft' : 'ArrowRight')) toggle(active);
    else if (event.key === 'ArrowLeft') setChosen(active.parent ?? active.path);
    else return;
    event.preventDefault();
  };

  return (
    <div
      ref={tree}
      class="entries"
      role="tree"
      aria-label="Cause. Enter goes to an entry."
      aria-activedescendant={`entry-${active?.path}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      {rows.map((row, index) => {
        const { file, line, kind, code, outcome } = row.entry;
        const isFailure = kind === 'failure';
        const { summary, property, message } = explanation;
        // Away from the failure, the source does not show the sentence.
        const said = isFailure && position?.isAtFailure === false ? summary : outcome;
        return (
          <div
            key={row.path}
            id={`entry-${row.path}`}
            class={`entry ${kind} ${row === active ? 'active' : ''}`}
            role="treeitem"
            aria-label={[code, said, `${fileName(file)} line ${line}`].filter(Boolean).join(', ')}
            aria-level={row.depth + 1}
            aria-expanded={row.isOpen}
            aria-selected={row === current}
            title={[
              `${fileName(file)}:${line}  ${code}`,
              isFailure ? `${shownId(property)}: ${message}` : outcome,
            ].join('\n')}
            onClick={() => goTo(row, false)}
          >
            <span class="file">{file !== rows[index - 1]?.entry.file && fileName(file)}</span>
            <span class="line">{line}</span>
            <span class="code" style={inPixels({ paddingLeft: 14 * row.depth })}>
              <Twistie row={row} onToggle={() => toggle(row)} />
              <code>{code}</code>
            </span>
            <code class="outcome">{said}</code>
          </div>
        );
      })}
    </div>
  );
}

function Twistie({ row: { isOpen, entry }, onToggle }: { row: Row; onToggle: () => void }): JSX.Element {
  if (isOpen === undefined) return <Icon name={entry.kind === 'failure' ? 'error' : 'blank'} />;
  const onClick = (event: MouseEvent): void => {
    event.stopPropagation();
    onToggle();
  };
  return (
    <span class="twistie" onClick={onClick}>
      <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />
    </span>
  );
}
