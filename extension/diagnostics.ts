import * as vscode from 'vscode';
import { titleOf } from '../core/model/harness';
import { groupBy } from '../core/model/collections';
import { isBuiltIn, type Location } from '../core/model/location';
import { labelOf, placeOf, type Property, shownId } from '../core/model/property';
import { shortNameOf } from '../core/model/short-names';
import { rootFailures } from '../core/model/triage';
import { readText } from '../core/source/text';
import { canSearchBounds, foundBounds } from './bounds';
import {
  canBeAsked,
  canPlayBack,
  isOutdated,
  isReplayable,
  lineOf,
  type Proof,
  type Proofs,
  sentenceFor,
  shownResult,
} from './proofs';
import { literally } from './status';

const { Error: error, Warning: warning, Information: information } = vscode.DiagnosticSeverity;

const boundsCode = 'bounds-found';

interface Finding {
  proof: Proof;
  file: string;
  line: number;
  message: string;
  severity: vscode.DiagnosticSeverity;
  code?: string;
  property?: Property;
  symptoms?: Property[];
}

/** Root failures, compile errors and warnings in the Problems view, and a quick fix that debugs a failure. */
export function registerDiagnostics(proofs: Proofs): vscode.Disposable[] {
  const collection = vscode.languages.createDiagnosticCollection('proofscope');
  const byProof = new Map<Proof, Finding[]>();
  const inFile = (file: string): Finding[] => [...byProof.values()].flat().filter((finding) => finding.file === file);

  const update = (touched: Proof[]): void => {
    const before = touched.flatMap((proof) => byProof.get(proof) ?? []);
    for (const proof of touched) byProof.set(proof, findingsOf(proof));
    const after = touched.flatMap((proof) => byProof.get(proof) ?? []);
    for (const file of groupBy([...before, ...after], (finding) => finding.file).keys()) {
      const open = vscode.workspace.textDocuments.find(({ fileName }) => fileName === file);
      const lines = (open?.getText() ?? readText(file) ?? '').split(/\r?\n/);
      collection.set(
        vscode.Uri.file(file),
        inFile(file).map((finding) => toDiagnostic(finding, lines[finding.line - 1] ?? '')),
      );
    }
  };

  const provideCodeActions = (document: vscode.TextDocument, range: vscode.Range): vscode.CodeAction[] =>
    inFile(document.fileName).flatMap(({ proof, property, line, code }) => {
      if (line - 1 < range.start.line || line - 1 > range.end.line || isOutdated(proof)) return [];
      const fix = (title: string, command: string): vscode.CodeAction =>
        Object.assign(new vscode.CodeAction(literally(title), vscode.CodeActionKind.QuickFix), {
          command: { title, command, arguments: [{ key: proof.key, property: property?.id }] },
        });
      if (code === boundsCode) return fix("Write these bounds into the harness's comment", 'proofscope.keepBounds');
      if (code === 'vacuous' && canBeAsked(proof))
        return fix('Find the assumptions that contradict each other', 'proofscope.findContradiction');
      if (!property) return [];
      return [
        ...(property.kind === 'unwinding' && canSearchBounds(proof)
          ? [fix('Search for bounds that are enough', 'proofscope.searchBounds')]
          : []),
        ...(property.hasTrace ? [fix(`Debug failure: ${shortNameOf(property).name}`, 'proofscope.debugProperty')] : []),
        ...(canPlayBack(proof) ? [fix(`Concrete playback of ${titleOf(proof.harness)}`, 'proofscope.playBack')] : []),
        ...(isReplayable(proof, property) ? [fix('Create regression test', 'proofscope.createTest')] : []),
      ];
    });

  return [
    collection,
    proofs.onDidChange(update),
    proofs.onDidSummarise(update),
    vscode.languages.registerCodeActionsProvider(
      { scheme: 'file' },
      { provideCodeActions },
      { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] },
    ),
  ];
}

function findingsOf(proof: Proof): Finding[] {
  const result = shownResult(proof);
  if (!result || result.verdict === 'cancelled' || result.missingTool) return [];
  const { warnings, buildErrors = [], reason } = result;
  // What has no place in the user's code is shown at the harness.
  const at = (location: Location | undefined, rest: Omit<Finding, 'proof' | 'file' | 'line'>): Finding[] => {
    const { file, line = 1 } =
      location && !isBuiltIn(location.file) ? { file: location.file, line: lineOf(proof, location) } : proof.harness;
    const outdated = isOutdated(proof) && { message: `Outdated: ${rest.message}`, severity: information };
    return file ? [{ proof, file, line, ...rest, ...outdated }] : [];
  };
  const isExplained = buildErrors.length > 0 || warnings.some(({ message }) => message === reason);
  const bounds = foundBounds(proof)?.join(' ');
  return [
    ...(bounds ? at(undefined, { message: `Bounds found: ${bounds}`, code: boundsCode, severity: information }) : []),
    ...rootFailures(result).flatMap(({ root, follows }) =>
      at(placeOf(root), {
        message: sentenceFor(proof, root),
        code: shownId(root.id),
        severity: root.kind === 'unwinding' ? warning : error,
        property: root,
        symptoms: follows,
      }),
    ),
    ...buildErrors.flatMap(({ location, message }) => at(location, { message, severity: error })),
    ...warnings.flatMap(({ location, message, kind }) => at(location, { message, code: kind, severity: warning })),
    ...(reason && !isExplained
      ? at(undefined, { message: reason, severity: result.verdict === 'inconclusive' ? warning : error })
      : []),
  ];
}

function toDiagnostic(finding: Finding, text: string): vscode.Diagnostic {
  const { proof, line, message, severity, code } = finding;
  const range = new vscode.Range(line - 1, Math.max(0, text.search(/\S/)), line - 1, text.trimEnd().length);
  return Object.assign(new vscode.Diagnostic(range, message, severity), {
    code,
    source: `Proofscope: ${titleOf(proof.harness)}`,
    relatedInformation: symptomsOf(finding),
  });
}

/** One that has no place in the user's code is shown at its root. */
function symptomsOf({ proof, symptoms = [], ...root }: Finding): vscode.DiagnosticRelatedInformation[] {
  return symptoms.map((symptom) => {
    const place = placeOf(symptom);
    const { file, line } = place ? { file: place.file, line: lineOf(proof, place) } : root;
    const location = new vscode.Location(vscode.Uri.file(file), new vscode.Position(line - 1, 0));
    return new vscode.DiagnosticRelatedInformation(location, `Follows from it: ${labelOf(symptom)}`);
  });
}
