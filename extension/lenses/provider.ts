import * as vscode from 'vscode';
import { groupBy } from '../../core/model/collections';
import { titleOf } from '../../core/model/harness';
import { type Property, shownId } from '../../core/model/property';
import { withTraces } from '../../core/model/triage';
import type { Explained } from '../explain/explained';
import type { SentenceWidget } from '../explain/sentence-widget';
import { isOutdated, lineOf, type Proof, type Proofs, sentenceFor, shownResult } from '../proofs';
import { debugTitle, literally } from '../status';
import { lensesOfMacros } from './harness';

interface Failure {
  proof: Proof;
  property: Property;
  line: number;
}

/** About what an editor of 100 columns has room for, in the smaller letters of a lens. */
const longestText = 110;

function failuresIn(file: string, proof: Proof): Failure[] {
  const result = isOutdated(proof) ? undefined : shownResult(proof);
  const symptoms = new Set(result?.causes?.flatMap(({ follows }) => follows));
  return withTraces(result).flatMap((property) =>
    !symptoms.has(property.id) && property.location?.file === file
      ? { proof, property, line: lineOf(proof, property.location) }
      : [],
  );
}

function lensOver(line: number, [first, ...others]: Failure[]): vscode.CodeLens[] {
  if (!first) return [];
  const { proof, property } = first;
  const whole = sentenceFor(proof, property);
  const text = whole.length > longestText ? `${whole.slice(0, longestText)}…` : whole;
  const where = others.some((other) => other.proof !== proof) ? ` in ${titleOf(proof.harness)}` : '';
  const more = others.length > 0 ? ` (+${others.length})` : '';
  const command = {
    title: `$(debug-alt)\u00a0${literally(`${debugTitle(property)}${where}: ${text}${more}`)}`,
    tooltip: `${shownId(property.id)}: ${property.description}\nin ${titleOf(proof.harness)}`,
    command: 'proofscope.debugProperty',
    arguments: [{ key: proof.key, property: property.id }],
  };
  return [new vscode.CodeLens(new vscode.Range(line - 1, 0, line - 1, 0), command)];
}

/** A lens over each root failure. When it changes, the editor asks for the server's lenses again too. */
export function registerLenses(proofs: Proofs, explained: Explained, widget: SentenceWidget): vscode.Disposable[] {
  const changed = new vscode.EventEmitter<void>();
  const provideCodeLenses = (document: vscode.TextDocument): vscode.CodeLens[] => {
    const { fileName } = document;
    const { property: debugged = explained.session?.configuration.property as unknown, location } =
      explained.explanation ?? {};
    // A harness's line has its lens, and where the debugger shows the failure, a lens would repeat it.
    const taken = new Set(proofs.all.flatMap(({ source }) => (source?.file === fileName ? source.line : [])));
    if (location?.file === fileName) taken.add(location.line);
    const failures = proofs.all
      .flatMap((proof) => failuresIn(fileName, proof))
      .filter(
        ({ proof, line, property }) =>
          !taken.has(line) && !(proof.key === explained.proofKey && property.id === debugged),
      );
    return [
      ...lensesOfMacros(document, proofs),
      ...[...groupBy(failures, ({ line }) => line)].flatMap(([line, here]) => lensOver(line, here)),
    ];
  };
  return [
    changed,
    // An editor that loses the focus drops its pending request for lenses.
    widget.onDidShow(() => changed.fire()),
    ...[proofs.onDidChange, proofs.onDidSummarise, explained.onDidChange].map((on) => on(() => changed.fire())),
    vscode.languages.registerCodeLensProvider(
      { scheme: 'file' },
      { onDidChangeCodeLenses: changed.event, provideCodeLenses },
    ),
  ];
}
