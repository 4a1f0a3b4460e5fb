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
