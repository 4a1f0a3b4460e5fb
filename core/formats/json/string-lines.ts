/** The text of which a JSON array of strings holds the lines. */
export async function* joinedLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pending = '';
  for await (const chunk of chunks) {
    pending += chunk.toString('latin1');
    const lines: string[] = [];
    let start = pending.indexOf('"');
    for (let end = closing(pending, start); end > 0; end = closing(pending, start)) {
      lines.push(decoded(pending.slice(start, end + 1)));
      start = pending.indexOf('"', end + 1);
    }
    pending = start < 0 ? '' : pending.slice(start);
    yield Buffer.from(lines.join(''));
  }
}

/** Where the string that opens at `start` closes, or -1. */
function closing(text: string, start: number): number {
  for (let end = start < 0 ? -1 : text.indexOf('"', start + 1); end > 0; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return -1;
}

function decoded(bytes: string): string {
  try {
    return `${String(JSON.parse(Buffer.from(bytes, 'latin1').toString()))}\n`;
  } catch {
    // What reads the lines then finds them damaged.
    return '\0<\n';
  }
}
