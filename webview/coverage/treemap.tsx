import { hierarchy, treemap } from 'd3-hierarchy';
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { groupBy } from '../../core/model/collections';
import { describeTally, type LineSummary, percentOf, reachedIn, tallyOf } from '../../core/model/coverage-summary';
import { inPixels } from '../common/controls';
import { colourOf, openAtGap, type ShownFile } from './picture';

const height = 320;
const heading = 20;

interface Part {
  name: string;
  lines: LineSummary[];
  /** Missing for a folder. */
  file?: ShownFile;
  children?: Part[];
}

function fileParts(file: ShownFile, name: string): Part {
  const inFunctions = new Set(file.functions.flatMap(({ lines }) => lines));
  const rest = file.lines.filter((line) => !inFunctions.has(line));
  const children = [...file.functions, ...(rest.length > 0 ? [{ name: '(other lines)', lines: rest }] : [])];
  return {
    name,
    file,
    lines: file.lines,
    children: children.map((part) => ({ name: part.name, lines: part.lines, file })),
  };
}

/** A folder with one thing in it takes no frame of its own. */
function partsOf(files: ShownFile[], depth = 0): Part[] {
  return [...groupBy(files, ({ path }) => path.split('/')[depth] ?? '')].map(([name, inside]) => {
    const [first] = inside;
    if (first && first.path.split('/').length <= depth + 1) return fileParts(first, name);
    const children = partsOf(inside, depth + 1);
    const [single] = children;
    return single && children.length === 1
      ? { ...single, name: `${name}/${single.name}` }
      : { name, children, lines: inside.flatMap(({ lines }) => lines) };
  });
}

/** Folders, files and functions, with an area for each line. */
export function Treemap({ files }: { files: ShownFile[] }): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(entry?.contentRect.width ?? 0));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, []);

  const tiles = useMemo(() => {
    const root = hierarchy<Part>({ name: '', lines: [], children: partsOf(files) })
      .sum(({ children, lines }) => (children ? 0 : lines.length))
      .sort((a, b) => (b.value ?? 0) - (a.value ?? 0));
    const layout = treemap<Part>()
      .size([width, height])
      .round(true)
      .paddingInner(({ data }) => (data.file ? 2 : 6))
      .paddingTop(({ depth, y0, y1 }) => (depth > 0 && y1 - y0 > 2 * heading ? heading : 0));
    const all: ReturnType<typeof layout>[] = [];
    layout(root).eachBefore((tile) => all.push(tile));
    return all.filter(({ depth, x0, x1, y0, y1 }) => depth > 0 && x1 - x0 >= 1 && y1 - y0 >= 1);
  }, [files, width]);

  return (
    <div ref={frame} class="treemap" role="group" aria-label="Treemap" style={inPixels({ height })}>
      {tiles.map(({ data: { name, lines, file }, children, x0, x1, y0, y1 }) => {
        const tally = tallyOf(lines);
        const label = `${name}: ${describeTally(tally)}`;
        const box = { left: x0, top: y0, width: x1 - x0 };
        const open = file && ((): void => openAtGap(file.file, lines));
        if (children)
          return (
            y1 - y0 > 2 * heading && (
              <button
                class="heading"
                disabled={!file}
                style={inPixels({ ...box, height: heading })}
                title={label}
                onClick={open}
              >
                {name} <span class="faint">{percentOf(tally)}%</span>
              </button>
            )
          );
        return (
          <button
            class={`tile ${reachedIn(tally) === 0 ? 'unreached' : ''}`}
            style={{ ...inPixels({ ...box, height: y1 - y0 }), backgroundColor: colourOf(tally, 38) }}
            aria-label={`${label}, in ${file?.path}`}
            title={label}
            onClick={open}
          >
            {x1 - x0 > 36 && y1 - y0 > 20 && [<b>{name}</b>, <span>{percentOf(tally)}%</span>]}
          </button>
        );
      })}
    </div>
  );
}
