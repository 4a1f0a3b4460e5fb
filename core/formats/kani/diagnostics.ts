import type { RecordedLocation } from '../../model/location';

export interface Diagnostic {
  message: string;
  location?: RecordedLocation;
}

/** The errors of the compiler, of Cargo and of Kani itself. Each begins at the margin with `error`. */
export function parseErrors(lines: readonly string[]): Diagnostic[] {
  return lines.flatMap((line, index) => {
    const message = /^error(?:\[\w+\])?: (.*)/.exec(line)?.[1];
    if (!message) return [];
    const after = lines.slice(index + 1, index + 60);
    const length = after.findIndex((next) => next === '' || /^(error|warning|note|help)\b/.test(next));
    const body = length < 0 ? after : after.slice(0, length);
    const [, file, number] = /^\s*--> (.+):(\d+):\d+$/.exec(body.find((next) => next.includes('--> ')) ?? '') ?? [];
    const label = body.map((next) => /^\s*\|[\s|_-]*\^+ (.+)/.exec(next)?.[1]).find(Boolean);
    const more = file ? [label ?? []].flat() : body.length > 0 ? [body.map((next) => next.trim()).join(' ')] : [];
    return {
      message: [message.replace(/:$/, ''), ...more].join(': '),
      location: file ? { file, line: Number(number) } : undefined,
    };
  });
}

export interface ToolWarning {
  headline: string;
  /** The entries of the list below it, without their counts. */
  items: string[];
}

/** The warnings of Kani, Cargo and CBMC, without the lints of rustc's. */
export function parseWarnings(given: readonly string[]): ToolWarning[] {
  const lines = given.flatMap((line) => line.split('\n'));
  const start = /^(?:warning|\*+ WARNING|WARNING): (.*)/;
  return lines.flatMap((line, index) => {
    const headline = start.exec(line)?.[1]?.trim();
    if (!headline) return [];
    const after = lines.slice(index + 1, index + 60);
    const length = after.findIndex((next) => next === '' || start.test(next));
    const body = length < 0 ? after : after.slice(0, length);
    // Only the first warning of a lint names it, but each points into the source.
    const isLint =
      /^\s*--> /.test(body[0] ?? '') && !/kani|quantifier|stub|contract/i.test(headline.replace(/`.*?`/g, ''));
    if (isLint || body.some((next) => /= note: `(#\[warn|-W )/.test(next))) return [];
    return { headline, items: body.flatMap((next) => /^\s+- (.+) \(\d+\)$/.exec(next)?.[1] ?? []) };
  });
}
