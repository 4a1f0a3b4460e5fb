import { basename } from 'node:path';
import * as vscode from 'vscode';
import { describeAssumption } from '../core/model/assumptions';
import { groupBy } from '../core/model/collections';
import { titleOf } from '../core/model/harness';
import { isBuiltIn, type Location } from '../core/model/location';
import {
  byUrgency,
  countStatuses,
  isFault,
  labelOf,
  listedOf,
  needsAttention,
  placeOf,
  type Property,
  shownId,
} from '../core/model/property';
import { withTraces } from '../core/model/triage';
import { verdicts } from '../core/model/run';
import { formatCost } from '../core/model/units';
import { canPlayBack, isOutdated, isReplayable, lineOf, type Proof, shownResult, unprovedOf } from './proofs';
import {
  debugTitle,
  jobLooks,
  literally,
  type Look,
  outdatedLook,
  propertyLooks,
  statusOf,
  themeIcon,
  verdictStatuses,
  warningLook,
} from './status';

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;

const mostUnfolded = 4;

/** A row of the Proofs view. Commands get it as their argument, and read `key` and `property`. */
export class Row extends vscode.TreeItem {
  property?: string;
  children: () => Row[] = () => [];

  constructor(
    readonly key: string,
    label: string,
  ) {
    super(literally(label));
  }
}

/** Errors and failures first, then what has no verdict yet, then what is verified. */
export function rank(proof: Proof): number {
  const { result } = proof;
  if (!result || isOutdated(proof)) return verdicts.indexOf('cancelled');
  return result.verdict === 'failed' ? -1 : verdicts.indexOf(result.verdict);
}

export function isSettled(proof: Proof): boolean {
  const { result, active } = proof;
  return (
    !active &&
    result?.verdict === 'verified' &&
    !isOutdated(proof) &&
    result.warnings.length === 0 &&
    unprovedOf(proof).length === 0 &&
    !result.properties.some((property) => property.kind === 'assertion' && needsAttention(property))
  );
}

export function harnessRow(proof: Proof, filtered: boolean): Row {
  const { harness, source, active } = proof;
  const [result, status] = [shownResult(proof), statusOf(proof)];
  const properties = listedOf(result?.properties ?? []);
  const file = source ? vscode.workspace.asRelativePath(source.file) : `from ${basename(result?.results ?? '')}`;
  const summary =
    (!active &&
      !isOutdated(proof) &&
      ['verified', 'failed'].includes(result?.verdict ?? '') &&
      countStatuses(properties)) ||
    status?.label;
  const row = new Row(proof.key, titleOf(harness));
  // The editor remembers by id what is expanded, and a new result should open by itself.
  row.id = `${proof.key} ${result ? (result.results ?? result.verdict) : ''}`;
  row.description = literally(
    [summary, result?.jobs && formatCost({ ...result, ...result.usage }), file].filter(Boolean).join(' · '),
  );
  row.tooltip = [`${titleOf(harness)}: ${status?.label ?? 'Not run'}`, result?.reason, file].filter(Boolean).join('\n');
  row.accessibilityInformation = { label: `${titleOf(harness)}, ${status?.label ?? 'Not run'}, ${row.description}` };
  row.iconPath = themeIcon(status ?? { icon: 'circle-large-outline' });
  row.contextValue = [
    active ? 'running' : source && 'runnable',
    (source ?? withTraces({ properties })[0]) && !active && 'debuggable',
    result && !active && 'clearable',
    canPlayBack(proof) && 'playable',
    result?.graph ? 'graph' : source && 'listable',
  ]
    .filter(Boolean)
    .join(' ');
  row.collapsibleState = !result
    ? None
    : result.verdict === 'verified' && result.warnings.length === 0 && unprovedOf(proof).length === 0
      ? Collapsed
      : Expanded;
  if (harness.file) row.command = openAt(harness.file, harness.line ?? 1);
  row.children = () => [
    ...noteRows(proof),
    ...fileRows(proof, row, filtered ? properties.filter(needsAttention) : properties),
    ...jobRows(proof, row),
  ];
  return row;
}

function noteRows(proof: Proof): Row[] {
  const { reason, warnings = [], buildErrors = [], notes = [], verdict = 'error' } = shownResult(proof) ?? {};
  const note = (message: string, look: Look, location?: Location): Row =>
    Object.assign(new Row(proof.key, message), {
      iconPath: themeIcon(look),
      tooltip: message,
      command: location && openLocation(proof, location),
    });
  const isExplained = buildErrors.length > 0 || warnings.some(({ message }) => message === reason);
  return [
    ...[...(isOutdated(proof) ? proof.changed : [])].map((file) =>
      note(`${basename(file)} has changed since this run.`, outdatedLook),
    ),
    ...(reason && !isExplained ? [note(reason, verdictStatuses[verdict])] : []),
    ...buildErrors.map(({ message, location }) => note(message, verdictStatuses.error, location)),
    ...warnings.map(({ message, location }) => note(message, warningLook, location)),
    ...(proof.assumed ?? []).map((contract) =>
      Object.assign(
        note(`Assumes ${contract.function}`, contract.isProved ? { icon: 'link' } : warningLook, contract.location),
        {
          description: contract.isProved ? 'proved' : 'unproved',
          tooltip: describeAssumption(contract),
        },
      ),
    ),
    ...notes.map((message) => note(message, { icon: 'info' })),
  ];
}

function jobRows(proof: Proof, parent: Row): Row[] {
  const { jobs = [] } = shownResult(proof) ?? {};
  const group = Object.assign(new Row(proof.key, 'Jobs'), {
    id: `${parent.id} jobs`,
    description: [...groupBy(jobs, ({ outcome }) => outcome)]
      .map(([outcome, alike]) => `${alike.length} ${outcome}`)
      .join(', '),
    iconPath: themeIcon({ icon: 'tasklist' }),
    collapsibleState: Collapsed,
  });
  group.children = () =>
    jobs.map((job) =>
      Object.assign(new Row(proof.key, job.description), {
        description: [job.outcome, formatCost(job)].filter(Boolean).join(' · '),
        iconPath: themeIcon(jobLooks[job.outcome]),
      }),
    );
  return jobs.length > 0 ? [group] : [];
}

function fileRows(proof: Proof, parent: Row, properties: Property[]): Row[] {
  const isAside = (property: Property): number => Number(!!property.inLibrary && !isFault(property));
  const sorted = properties.toSorted(
    (a, b) => isAside(a) - isAside(b) || byUrgency(a, b) || (a.location?.line ?? 0) - (b.location?.line ?? 0),
  );
  const fileOf = ({ location, inLibrary }: Property): string =>
    inLibrary ? 'Libraries' : !location ? 'Whole program' : isBuiltIn(location.file) ? 'Library models' : location.file;
  const functionOf = ({ location, inLibrary }: Property): string =>
    location?.function ?? (inLibrary ? 'Generated code' : location ? 'Initialisers' : 'At exit');
  return groupRows(proof, parent, groupBy(sorted, fileOf), (file, inFile) =>
    groupRows(proof, file, groupBy(inFile, functionOf), (row, inFunction) => propertyRows(proof, row, inFunction)),
  );
}

/** The many checks that did not fail are folded away beside one that did. */
function propertyRows(proof: Proof, parent: Row, properties: Property[]): Row[] {
  const rows = (some: Property[]): Row[] => some.map((property) => propertyRow(proof, property));
  const [failed, rest] = [
    properties.filter(({ status }) => status === 'failed'),
    properties.filter(({ status }) => status !== 'failed'),
  ];
  if (failed.length === 0 || rest.length <= mostUnfolded) return rows(properties);
  return [...rows(failed), ...groupRows(proof, parent, new Map([['Other properties', rest]]), () => rows(rest))];
}

/** Each group's properties must be sorted with the most urgent first. */
function groupRows(
  proof: Proof,
  parent: Row,
  groups: Map<string, Property[]>,
  children: (row: Row, properties: Property[]) => Row[],
): Row[] {
  return [...groups].map(([name, properties]) => {
    const row = new Row(proof.key, name === properties[0]?.location?.file ? basename(name) : name);
    // What a library never reaches is no news.
    const telling =
      properties.find(needsAttention) ?? properties.find(({ status }) => status === 'proved') ?? properties[0];
    row.id = `${parent.id} ${name}`;
    row.description = countStatuses(properties);
    row.tooltip = name;
    row.iconPath = telling && iconOf(proof, telling);
    row.collapsibleState = properties.some(isFault) ? Expanded : Collapsed;
    row.children = () => children(row, properties);
    return row;
  });
}

function propertyRow(proof: Proof, property: Property): Row {
  const { id, status, hasTrace, expected } = property;
  const description = labelOf(property);
  const location = placeOf(property);
  const row = new Row(proof.key, description);
  const open = location && openLocation(proof, location);
  const isPlain = status === 'failed' || status === 'proved';
  row.property = id;
  row.description = [expected ? 'expected' : !isPlain && status, open && location && `line ${lineOf(proof, location)}`]
    .filter(Boolean)
    .join(' · ');
  row.tooltip = `${description}\n${shownId(id)}: ${status}`;
  row.accessibilityInformation = { label: `${description}, ${status}` };
  row.iconPath = iconOf(proof, property);
  row.contextValue = [
    hasTrace && 'traced',
    open && 'located',
    isFault(property) && canPlayBack(proof) && 'playable',
    isReplayable(proof, property) && 'native',
  ]
    .filter(Boolean)
    .join(' ');
  row.command = hasTrace
    ? {
        title: debugTitle(property),
        command: 'proofscope.debugProperty',
        arguments: [{ key: proof.key, property: id }],
      }
    : open;
  return row;
}

/** Nothing is green while it is provisional or outdated. */
function iconOf(proof: Proof, property: Property): vscode.ThemeIcon {
  const status = property.expected ? 'proved' : property.status;
  if (isOutdated(proof)) return themeIcon(outdatedLook);
  return themeIcon(proof.active && status !== 'failed' ? { icon: 'circle-large-outline' } : propertyLooks[status]);
}

export function openLocation(proof: Proof, location: Location): vscode.Command | undefined {
  return isBuiltIn(location.file) ? undefined : openAt(location.file, lineOf(proof, location));
}

function openAt(file: string, line: number): vscode.Command {
  const selection = new vscode.Range(line - 1, 0, line - 1, 0);
  return { title: 'Go to Source', command: 'vscode.open', arguments: [vscode.Uri.file(file), { selection }] };
}
