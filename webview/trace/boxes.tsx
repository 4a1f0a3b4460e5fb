import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Picture } from '../../core/model/trace-view';
import { Arrows } from '../common/arrows';
import { Empty, inPixels, Notice } from '../common/controls';
import { arrange } from '../common/graph';

const lineHeight = 20;
const characterWidth = 7.4;

const textOf = ({ name, text, targets }: Picture['boxes'][number]['fields'][number]): string =>
  [name, targets.length === 1 && text.startsWith('→') ? '•' : text].filter(Boolean).join(' = ');

/** Objects as boxes, and pointers as arrows from their fields. */
export function Boxes({ picture }: { picture: Picture }): JSX.Element {
  const { boxes } = picture;
  const { sizes, edges, arranged } = useMemo(() => {
    const sizes = boxes.map(({ title, fields, isFreed }) => ({
      width: Math.min(
        280,
        20 + characterWidth * Math.max(5, title.length, ...fields.map((field) => textOf(field).length)),
      ),
      height: lineHeight * (1 + (isFreed ? 1 : fields.length)) + 2,
    }));
    const edges = boxes.flatMap(({ fields }, from) =>
      fields.flatMap(({ targets }, row) => targets.map((to) => ({ from, to, row }))),
    );
    return { sizes, edges, arranged: arrange(sizes, edges, 'LR') };
  }, [picture]);
  if (boxes.length === 0)
    return <Empty icon="type-hierarchy">No variable holds a pointer to an object at this step.</Empty>;

  const ways = edges.map(({ from, to, row }, index) => {
    const [corner = { x: 0, y: 0 }, { points = [] } = {}] = [arranged.corners[from], arranged.routes[index]];
    const start = { x: corner.x + (sizes[from]?.width ?? 0), y: corner.y + lineHeight * (row + 1.5) };
    const loop = [
      { x: start.x + 18, y: start.y },
      { x: start.x + 18, y: corner.y + 10 },
      { x: start.x, y: corner.y + 10 },
    ];
    const isForward = (arranged.corners[to]?.x ?? 0) > corner.x;
    return {
      points: from === to ? [start, ...loop] : isForward ? [start, ...points.slice(1)] : points,
      isMarked: boxes[to]?.isFreed,
    };
  });
  return (
    <div class="scroller" tabIndex={0} role="group" aria-label="Objects and pointers">
      {picture.isCut && <Notice icon="info">Only the nearest {boxes.length} objects are drawn.</Notice>}
      <div class="drawing" style={inPixels({ width: arranged.width, height: arranged.height })}>
        <Arrows size={arranged} ways={ways} />
        {boxes.map(({ title, fields, isFreed, isVariable }, index) => (
          <div
            key={index}
            class={`box ${isFreed ? 'freed' : ''} ${isVariable ? 'variable' : ''}`}
            style={inPixels({
              left: arranged.corners[index]?.x ?? 0,
              top: arranged.corners[index]?.y ?? 0,
              ...sizes[index],
            })}
          >
            <b title={title}>{title}</b>
            {isFreed && <div>{isVariable ? 'out of scope' : 'freed'}</div>}
            {fields.map((field, row) => (
              <div key={row} title={`${field.name} ${field.text}`} aria-label={`${field.name} ${field.text}`}>
                {textOf(field)}
              </div>
            ))}
          </div>
        ))}
      </div>
    </div>
  );
}
