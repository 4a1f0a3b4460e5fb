import { basename } from 'node:path';
import * as vscode from 'vscode';
import { groupBy } from '../../core/model/collections';
import { isBuiltIn } from '../../core/model/location';
import {
  byUrgency,
  countStatuses,
  isFault,
  listedOf,
  needsAttention,
  placeOf,
  type Property,
  shownId,
} from '../../core/model/property';
import type { Run } from '../../core/model/run';
import { shortNameOf } from '../../core/model/short-names';
import { type RootFailure, rootFailures } from '../../core/model/triage';
import { canPlayBack, isOutdated, isReplayable, lineOf, type Proof, sentenceFor } from '../proofs';
import { debugTitle, literally, outdatedLook, propertyLooks, themeIcon } from '../status';
import { openLocation, Row } from './row';

const { Collapsed } = vscode.TreeItemCollapsibleState;

const mostUnfolded = 4;

const fileOf = ({ location, inLibrary }: Property): string =>
  inLibrary ? 'Libraries' : !location ? 'Whole program' : isBuiltIn(location.file) ? 'Library models' : location.file;
const functionOf = ({ location, inLibrary }: Property): string =>
  location?.function ?? (inLibrary ? 'Generated code' : location ? 'Initialisers' : 'At exit');

export const failureRows = (proof: Proof, run: Run, parent: Row): Row[] =>
  rootFailures(run).map((failure) => rootRow(proof, parent, failure));

/** The user's claims that did not fail, then a count of the verifier's own checks for each status. */
export function otherRows(proof: Proof, run: Run, parent: Row, filtered: boolean): Row[] {
  const others = listedOf(run.properties)
    .filter((property) => !isFault(property) && (!filtered || needsAttention(property)))
    .sort((a, b) => byUrgency(a, b) || (a.location?.line ?? 0) - (b.location?.line ?? 0));
  const isClaim = ({ kind, inLibrary, expected }: Property): boolean =>
    !!expected || (kind === 'assertion' && !inLibrary);
  const [claims, checks] = [others.filter(isClaim), others.filter((property) => !isClaim(property))];
  const counted = (noun: string, properties: Property[]): Row[] =>
    [...groupBy(properties, ({ status }) => status)].map(([status, alike]) => {
      const label = `${alike.length.toLocaleString('en')} ${noun}${alike.length > 1 ? 's' : ''} ${status}`;
      return groupRow(proof, parent, { label, name: `${noun} ${status}` }, alike, [fileOf, functionOf]);
    });
  return [
    ...(claims.length > mostUnfolded ? counted('assertion', claims) : claims.map((one) => propertyRow(proof, one))),
    ...counted('check', checks),
  ];
}

function rootRow(proof: Proof, parent: Row, { root, follows }: RootFailure): Row {
  const row = propertyRow(proof, root);
  if (follows.length === 0) return row;
  const count = `${follows.length} more ${follows.length > 1 ? 'follow' : 'follows'}`;
  const symptoms = (): Row[] => follows.map((property) => propertyRow(proof, property));
  return Object.assign(row, {
    id: `${parent.id} ${root.id}`,
    description: [placeText(proof, root), `+${follows.length}`].filter(Boolean).join(' · '),
    accessibilityInformation: { label: `${row.accessibilityInformation?.label}, ${count}` },
    hover: () => `${hoverOf(proof, root)}\n${count} from it.`,
    collapsibleState: Collapsed,
    children: symptoms,
  });
}

type Level = (property: Property) => string;

/** The properties must be sorted with the most urgent first. */
function groupRow(
  proof: Proof,
  parent: Row,
  { label, name }: { label: string; name: string },
  properties: Property[],
  levels: Level[],
): Row {
  const row = new Row(proof.key, label);
  // What a library never reaches is no news.
  const isNews = properties.some((property) => property.status === 'proved' || needsAttention(property));
  const [first] = properties;
  row.id = `${parent.id} ${name}`;
  row.iconPath =
    first && isNews ? iconOf(proof, first) : themeIcon({ icon: propertyLooks[first?.status ?? 'unknown'].icon });
  row.collapsibleState = Collapsed;
  row.children = () => nested(proof, row, properties, levels);
  return row;
}

/** A level that would have one row is left out, and so is a group of one property. */
function nested(proof: Proof, parent: Row, properties: Property[], [level, ...deeper]: Level[]): Row[] {
  if (!level || properties.length <= mostUnfolded) return properties.map((property) => propertyRow(proof, property));
  const groups = [...groupBy(properties, level)];
  if (groups.length === 1) return nested(proof, parent, properties, deeper);
  return groups.map(([name, own]) => {
    const [first] = own;
    if (first && own.length === 1) return propertyRow(proof, first);
    const label = name === first?.location?.file ? basename(name) : name;
    return Object.assign(groupRow(proof, parent, { label, name }, own, deeper), {
      description: `${own.length}`,
      tooltip: `${name}: ${countStatuses(own)}`,
    });
  });
}

function placeText(proof: Proof, property: Property): string | undefined {
  const place = placeOf(property);
  if (!place) return undefined;
  return `${place.file === proof.harness.file ? 'line ' : `${basename(place.file)}:`}${lineOf(proof, place)}`;
}

function hoverOf(proof: Proof, property: Property): string {
  const [sentence, { id, status, description }] = [sentenceFor(proof, property), property];
  return `${sentence}\n${shownId(id)}, ${status}${sentence === description ? '' : `: ${description}`}`;
}

function propertyRow(proof: Proof, property: Property): Row {
  const { id, status, hasTrace, expected } = property;
  const [{ name, rest }, place, location] = [shortNameOf(property), placeText(proof, property), placeOf(property)];
  const row = new Row(proof.key, name);
  const open = location && openLocation(proof, location);
  const isPlain = status === 'failed' || status === 'proved';
  row.property = id;
  row.description = literally([expected ? 'expected' : !isPlain && status, place, rest].filter(Boolean).join(' · '));
  row.hover = () => hoverOf(proof, property);
  row.accessibilityInformation = { label: [sentenceFor(proof, property), status, place].filter(Boolean).join(', ') };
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
