import type { JSX } from 'preact';
import { type Arranged, pathThrough, type Point } from './graph';

export function Arrows({
  size,
  ways,
}: {
  size: Arranged;
  ways: { points: Point[]; isMarked?: boolean }[];
}): JSX.Element {
  return (
    <svg class="arrows" width={size.width} height={size.height} aria-hidden>
      {['plain', 'marked'].map((name) => (
        <marker
          key={name}
          id={name}
          class={name}
          viewBox="0 0 8 8"
          refX="8"
          refY="4"
          markerWidth="8"
          markerHeight="8"
          markerUnits="userSpaceOnUse"
          orient="auto"
        >
          <path d="M 0 0 L 8 4 L 0 8 z" />
        </marker>
      ))}
      {ways.map(({ points, isMarked }, index) => (
        <path
          key={index}
          class={`way ${isMarked ? 'marked' : ''}`}
          d={pathThrough(points)}
          marker-end={`url(#${isMarked ? 'marked' : 'plain'})`}
        />
      ))}
    </svg>
  );
}
