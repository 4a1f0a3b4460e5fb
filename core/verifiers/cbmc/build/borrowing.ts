import { codeIn, parseReading } from '../../../formats/preprocessed';
import { groupBy } from '../../../model/collections';
import { shortPath } from '../../../source/paths';
import type { Omission } from '../../verdict';
import type { Job } from '../../verifier';
import { attempt } from '../inputs/preprocess';
import { type Option, toArgs } from '../options';
import { preprocessor } from '../tool';
import type { Entry } from './database';
import { optionsOf } from './entry-options';
import { compilerArgs } from './steps';

/** The entries of the database that a source may be compiled by. The first is taken. */
export interface Candidates {
  file: string;
  entries: Entry[];
  /** Whether they are the source's own. */
  areOwn: boolean;
}

/** Each costs a run of the preprocessor. */
const mostCompared = 40;
const kind = 'build-flags';

/**
 * Where the flags from the database are not known to be the build's. The preprocessor is asked whether a choice matters.
 * @param shared the options of all sources
 * @param texts those that the harness may read
 */
export async function doubtsAbout(
  job: Job,
  database: string,
  all: readonly Candidates[],
  shared: readonly Option[],
  texts: readonly string[],
): Promise<Omission[]> {
  const short = (file: string): string => shortPath(job.project.root, file);
  const messages = new Set<string>();
  for (const { file, entries, areOwn } of all) {
    const [taken] = entries;
    if (!taken) continue;
    const where = `The command for ${short(taken.source)} in ${short(database)}`;
    if (taken.unread.length > 0)
      messages.add(
        `${where} takes flags from ${taken.unread.join(' and ')}, which cannot be read. Build the project, or generate the database again.`,
      );
    const { doubtful } = optionsOf(taken, shared);
    if (doubtful.length > 0)
      messages.add(
        `${where} has ${doubtful.join(' ')}, which the proof was built without. If it names a machine, give CBMC's options for that, such as --32 or --big-endian.`,
      );
    const rivalry = await rivalOf(job, file, entries, shared, texts);
    if (!rivalry) continue;
    const [first, second] = [taken, rivalry.rival].map((entry, index, both) => {
      const other = both[1 - index];
      const own = entry && wordsFor(entry, shared).filter((word) => !other || !wordsFor(other, shared).includes(word));
      return entry && `${short(entry.source)} (${own?.slice(0, 4).join(' ') || 'with fewer flags'})`;
    });
    const others = second ? `as ${second} it may be other code` : 'there are too many others to compare';
    messages.add(
      `${short(file)} has ${areOwn ? 'several entries' : 'no entry'} in ${short(database)}. It was compiled as ${first}, but ${others}. Give it one entry, or give the flags that are meant under cbmc.args.`,
    );
  }
  return [...messages].map((message) => ({ kind, message }));
}

function wordsFor(entry: Entry, shared: readonly Option[]): string[] {
  const { options, doubtful } = optionsOf(entry, shared);
  return [...options.map((one) => toArgs([one]).join('')), ...doubtful, ...entry.unread];
}

async function rivalOf(
  job: Job,
  file: string,
  entries: Entry[],
  shared: readonly Option[],
  texts: readonly string[],
): Promise<{ rival?: Entry } | undefined> {
  const distinct = (isKept: (word: string) => boolean): Entry[] =>
    [...groupBy(entries, (entry) => wordsFor(entry, shared).filter(isKept).join('\0')).values()].flatMap(
      (alike) => alike[0] ?? [],
    );
  let kinds = distinct(() => true);
  if (kinds.length > mostCompared) {
    // Some builds give each file a macro of its own.
    const names = new Set(texts.flatMap((text) => text.match(/\w+/g) ?? []));
    kinds = distinct((word) => !/^-D[A-Za-z]/.test(word) || names.has(/^-D(\w+)/.exec(word)?.[1] ?? ''));
  }
  const [taken, ...rest] = kinds;
  if (!taken || rest.length === 0) return undefined;
  const types = (entry: Entry): string =>
    wordsFor(entry, shared)
      .filter((word) => !/^-([DUIi]|-include|std=)/.test(word))
      .sort()
      .join();
  const code = await codeWith(job, file, taken, shared);
  for (const rival of rest.slice(0, mostCompared)) {
    if (code === undefined || types(rival) !== types(taken)) return { rival };
    // Flags with which it does not compile are not those that are meant.
    if (((await codeWith(job, file, rival, shared)) ?? code) !== code) return { rival };
  }
  return rest.length > mostCompared ? {} : undefined;
}

/** The project's own code in a unit. Whether a library exports a name is nothing to a proof. */
async function codeWith(job: Job, file: string, entry: Entry, shared: readonly Option[]): Promise<string | undefined> {
  const own = optionsOf(entry, shared).options.filter(({ flag }) => flag !== '-m32');
  const those = (...flags: string[]): Option[] => shared.filter(({ flag = '' }) => flags.includes(flag));
  const flags = compilerArgs([...those('-I', '--include'), ...own, ...those('-D')]);
  const chunks: Buffer[] = [];
  const { code } = await attempt(job, {
    tool: preprocessor,
    args: ['-E', '-w', '-D__CPROVER__', ...flags, file],
    cwd: job.project.root,
    inBackground: true,
    onOutput: (chunk) => void chunks.push(chunk),
  });
  if (code !== 0) return undefined;
  const text = Buffer.concat(chunks).toString();
  const { files } = parseReading(text);
  return [...codeIn(text)]
    .flatMap((line) => (files.get(line.file)?.isSystems ? [] : line.code))
    .join(' ')
    .replace(/__attribute__\s*\(\(\s*(__)?visibility(__)?\s*\("\w+"\)\s*\)\)/g, '')
    .replace(/("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\s+/g, (_, literal?: string) => literal ?? ' ');
}
