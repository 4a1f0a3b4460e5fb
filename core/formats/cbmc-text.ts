import { addMessage, type CbmcOutput, emptyOutput } from './cbmc-output';

/** The results in CBMC's plain text. Its traces are not read. */
export function parseTextOutput(lines: readonly string[]): CbmcOutput {
  const output = emptyOutput('it is cut short');
  let place: { file: string; function: string } | undefined;
  for (const [index, line] of lines.entries()) {
    const [, file, name = ''] = /^(\S.*?) function (.+)$/.exec(line) ?? [];
    if (file && lines[index - 1] !== undefined && /^(\*\* Results:)?$/.test(lines[index - 1] ?? ''))
      place = { file, function: name };
    // A description can go on for several lines.
    const entry = line.startsWith('[') && place ? lines.slice(index, index + 50).join('\n') : '';
    const [, id, number, description, status = ''] =
      /^\[(.+?)\] (?:line (\d+) )?([^]*?): (SUCCESS|FAILURE|UNKNOWN|ERROR)$/m.exec(entry) ?? [];
    if (id)
      output.results.push({
        id,
        status,
        description,
        location: place && number ? { ...place, line: Number(number) } : undefined,
      });
    const [, failed, total] = /^\*\* (\d+) of (\d+) failed/.exec(line) ?? [];
    const failures = total && output.results.filter((result) => result.status === 'FAILURE').length;
    if (total && Number(total) === output.results.length && Number(failed) === failures) output.damage = undefined;
    if (/^VERIFICATION (SUCCESSFUL|FAILED)$/.test(line))
      output.status = line.endsWith('FAILED') ? 'FAILURE' : 'SUCCESS';
    if (!place) addMessage(output, undefined, { text: line });
  }
  return output;
}
