import { basename } from 'node:path';
import { type Property, shownId } from '../core/model/property';
import type { Run } from '../core/model/run';
import { rootFailures, withTraces } from '../core/model/triage';
import { commandLine } from '../core/run/launcher';
import { shortPath } from '../core/source/paths';
import { labelled } from './explanation';
import { colours, plain } from './terminal';

/**
 * The commands that go on from an explanation.
 * @param subject the arguments that name the run
 */
export function describeNext(run: Run, property: Property, subject: readonly string[], canOpen: boolean): string[] {
  const { harness, canPlayBack } = run;
  const about = ({ id }: Property): string[] => [
    ...subject,
    ...(id === withTraces(run)[0]?.id ? [] : ['--property', shownId(id)]),
  ];
  const roots = rootFailures(run);
  const own = roots.findIndex(({ root, follows }) => [root, ...follows].some(({ id }) => id === property.id));
  const isSymptom = own >= 0 && roots[own]?.root.id !== property.id;
  const other = roots.slice(isSymptom ? own : own + 1).find(({ root }) => root.hasTrace)?.root;
  const commands: [why: string, args: string[] | false | undefined][] = [
    ['all that is folded', canOpen && ['explain', '--all', ...about(property)]],
    [isSymptom ? 'the failure that it follows from' : 'the next failure', other && ['explain', ...about(other)]],
    [
      'a test that shows it',
      /\.c$/.test(harness.file ?? '') && !property.id.includes('.cover.') && ['reproduce', ...about(property)],
    ],
    ['a test that shows it', !!canPlayBack && ['playback', short(harness.file), '--harness', harness.name]],
  ];
  const rows = commands.flatMap(([why, args]) =>
    args ? { why, line: plain(commandLine({ program: 'proofscope', args })) } : [],
  );
  const width = Math.max(...rows.map(({ line }) => line.length));
  return labelled(
    'Next',
    rows.map(({ line, why }) => `${line.padEnd(width)}  ${colours.dim(`# ${why}`)}`),
  );
}

/** The arguments that name a run which has just been stored. */
export const subjectOf = ({ harness: { file, name, proof } }: Run): string[] => [
  short(file),
  ...(proof || basename(file ?? '').startsWith(`${name}.`) ? [] : ['--harness', name]),
];

const short = (path = ''): string => shortPath(process.cwd(), path);
