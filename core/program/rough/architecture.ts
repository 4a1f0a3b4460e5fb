import type { Steps } from '../../model/steps';
import type { Architecture } from '../data-model';

const highByte = /(^|[{,] |]=)(12[89]|1[3-9]\d|2\d\d)($|,| })/;

const unqualified = (type = ''): string => type.replace(/\b(const|volatile) /g, '');

/** The widths of the values that a trace gives, by the name of their type. */
export function widthsIn({ sites }: Steps): Map<string, bigint> {
  return new Map(
    sites.flatMap((site) =>
      site.kind === 'assignment' && site.type && site.width ? [[unqualified(site.type), BigInt(site.width)]] : [],
    ),
  );
}

/** The machine that was verified, as far as a trace shows it. */
export function architectureIn(steps: Steps): Architecture {
  const widths = widthsIn(steps);
  const pointer = widths.get('__CPROVER_size_t') ?? widths.get('size_t') ?? widthOfPointers(steps) ?? 64n;
  // Windows has a `long` narrower than a pointer, and CBMC then writes sizes as `ull`.
  const long = largestBlockIn(steps).endsWith('ull') ? 32n : pointer;
  return {
    pointer,
    offset: offsetBitsIn(steps, pointer),
    int: widths.get('signed int') ?? widths.get('unsigned int') ?? 32n,
    long: widths.get('signed long int') ?? widths.get('unsigned long int') ?? long,
    longDouble: pointer === 64n ? (widths.get('long double') ?? 128n) : undefined,
    charIsUnsigned: hasHighChar(steps),
    bigEndian: steps.texts.some((text) => text.startsWith('byte_extract_big_endian')),
  };
}

/** `--object-bits` is no part of a program, but it limits the size of a block. */
export function offsetBitsIn(steps: Steps, pointerBits: bigint): bigint {
  const bits = BigInt(BigInt(/^\d+/.exec(largestBlockIn(steps))?.[0] ?? 0).toString(2).length);
  return bits > 1n && pointerBits === 64n ? bits : pointerBits - 8n;
}

function largestBlockIn(steps: Steps): string {
  const id = steps.sites.findIndex(
    (site) => site.kind === 'assignment' && site.baseName === '__CPROVER_max_malloc_size',
  );
  return id < 0 ? '' : steps.value(steps.siteIds.view().indexOf(id));
}

function hasHighChar(steps: Steps): boolean {
  const isChar = steps.sites.map((site) => site.kind === 'assignment' && /^char( \[|$)/.test(unqualified(site.type)));
  return (
    isChar.includes(true) && steps.siteIds.view().some((id, step) => isChar[id] && highByte.test(steps.value(step)))
  );
}

/** Text has no types, but it has the bits of a pointer. */
function widthOfPointers(steps: Steps): bigint | undefined {
  const bits = steps.texts.map((text) => /^(?:&|[^{]*\bNULL\b)[^]*\0([01]+)$/.exec(text)?.[1]).find(Boolean);
  return bits ? BigInt(bits.length) : undefined;
}
