import type { RecordedLocation } from '../../model/location';

export interface Check {
  name: string;
  /** Such as `SUCCESS`, `UNREACHABLE` or `SATISFIED`. */
  status: string;
  description: string;
  location?: RecordedLocation;
}

interface Reading {
  check: Check;
  /** The line that ends its description, and the first after it. */
  quote: number;
  next: number;
}

export interface CheckList {
  checks: Check[];
  /** The line of the summary that agrees with the checks. Missing if there is none, and the list may be wrong. */
  summary?: number;
}

const [statusLabel, descriptionLabel, locationLabel] = ['Status', 'Description', 'Location'].map(
  (label) => new RegExp(`^\\s+- ${label}: `),
) as [RegExp, RegExp, RegExp];

export const isCover = ({ name }: Pick<Check, 'name'>): boolean => /\.cover\.\d+$/.test(name);

/**
 * Reads the checks after `RESULTS:`. A description is not escaped, and can imitate whatever may follow
 * it. So a reading counts only if its numbers run on and it comes to a summary that agrees with it and
 * that `accepts` takes; otherwise longer descriptions are tried.
 */
export function readChecks(
  lines: readonly string[],
  start: number,
  accepts: (summary: number, checks: Check[]) => boolean,
): CheckList {
  const chosen: Reading[] = [];
  let plain: Check[] | undefined;
  for (let budget = 20 * lines.length + 1000, at = start; budget > 0; budget--) {
    while (lines[at] === '') at++;
    let reading = readCheck(lines, at, chosen.length + 1, at + 2);
    if (!reading) {
      const checks = chosen.map(({ check }) => check);
      if (lines[at] === 'SUMMARY:' && agrees(lines[at + 1] ?? '', checks) && accepts(at, checks))
        return { checks, summary: at };
      plain ??= checks;
      budget -= checks.length / 10;
    }
    for (let last; !reading && (last = chosen.pop());) {
      let head = chosen.at(-1)?.next ?? start;
      while (lines[head] === '') head++;
      reading = readCheck(lines, head, chosen.length + 1, last.quote + 1);
    }
    if (!reading) break;
    chosen.push(reading);
    at = reading.next;
  }
  return { checks: plain ?? chosen.map(({ check }) => check) };
}

const longestDescription = 2000;

function readCheck(lines: readonly string[], at: number, number: number, earliestEnd: number): Reading | undefined {
  const [head = '', status = '', first = ''] = lines.slice(at, at + 3);
  const prefix = `Check ${number}: `;
  if (!head.startsWith(prefix) || !statusLabel.test(status) || !descriptionLabel.test(first)) return undefined;
  for (let quote = earliestEnd; quote < lines.length && quote < at + longestDescription; quote++) {
    const place = locationLabel.test(lines[quote + 1] ?? '') ? lines[quote + 1] : undefined;
    const next = quote + (place ? 2 : 1);
    if (!lines[quote]?.endsWith('"') || lines[next] !== '') continue;
    const check = {
      name: head.slice(prefix.length),
      status: status.replace(statusLabel, ''),
      description: lines
        .slice(at + 2, quote + 1)
        .join('\n')
        .replace(descriptionLabel, '')
        .slice(1, -1),
      location: parseLocation(place?.replace(locationLabel, '') ?? ''),
    };
    return { check, quote, next };
  }
  return undefined;
}

function parseLocation(text: string): RecordedLocation | undefined {
  const [, file, line, column, name] = /^(.+?):(\d+)(?::(\d+))?(?: in function (.*))?$/.exec(text) ?? [];
  return file && Number(line) > 0
    ? { file, line: Number(line), column: Number(column) || undefined, function: name }
    : undefined;
}

function agrees(summary: string, checks: Check[]): boolean {
  const [, failed, total] = /^ \*\* (\d+) of (\d+) failed/.exec(summary) ?? [];
  const counted = checks.filter((check) => !isCover(check));
  return (
    Number(total) === counted.length && Number(failed) === counted.filter(({ status }) => status === 'FAILURE').length
  );
}
