import * as vscode from 'vscode';
import { describeAssumption } from '../core/model/assumptions';
import { groupBy } from '../core/model/collections';
import { type SourceHarness, titleOf } from '../core/model/harness';
import { describeTally, projectLines, summariseCoverage, tallyOf } from '../core/model/coverage-summary';
import { coverageCommand, debugCommand, runCommand } from '../core/model/language-requests';
import { countStatuses, isFault, labelOf, listedOf, shownId } from '../core/model/property';
import { withTraces } from '../core/model/triage';
import type { Run } from '../core/model/run';
import { canSearchBounds, foundBounds } from './bounds';
import { coverageOf, isOutdated, keyOf, lineOf, type Proof, type Proofs, shownResult, unprovedOf } from './proofs';
import { debugTitle, literally, statusOf } from './status';

const longestDescription = 70;

/** Puts each harness's verdict in front of the lenses that the server gives it. */
export function withVerdicts(lenses: vscode.CodeLens[], proofs: Proofs): vscode.CodeLens[] {
  return lenses.flatMap((lens) => {
    const harness = lens.command?.arguments?.[0] as SourceHarness | undefined;
    const proof = harness && proofs.get(keyOf(harness));
    const status = proof && statusOf(proof);
    if (proof && lens.command?.command === coverageCommand) return [lens, ...followUps(proof, lens.range)];
    if (!status || lens.command?.command !== runCommand) return lens;
    const result = shownResult(proof);
    const counts = proof.active || isOutdated(proof) || !result ? '' : tally(result);
    const verdict = new vscode.CodeLens(lens.range, {
      title: `$(${status.icon})\u00a0${status.label}${counts && `: ${counts}`}`,
      tooltip: [result?.reason ?? 'Show in the Proofs view', ...(proof.assumed ?? []).map(describeAssumption)].join(
        '\n',
      ),
      command: 'proofscope.reveal',
      arguments: [{ key: proof.key }],
    });
    const stop = new vscode.CodeLens(lens.range, {
      title: 'Stop',
      command: 'proofscope.stop',
      arguments: [{ key: proof.key }],
    });
    return [verdict, proof.active ? stop : lens];
  });
}

/** What a result offers next. */
function followUps(proof: Proof, range: vscode.Range): vscode.CodeLens[] {
  const lens = (title: string, command: string, tooltip: string): vscode.CodeLens =>
    new vscode.CodeLens(range, { title, command, tooltip, arguments: [{ key: proof.key }] });
  const [coverage, bounds] = [coverageOf(proof), foundBounds(proof)];
  const [question] = (!proof.active && !isOutdated(proof) && proof.result?.questions) || [];
  const all = summariseCoverage(coverage ? [coverage] : []).flatMap(({ lines }) => lines);
  const reached = describeTally(tallyOf(projectLines(all).length > 0 ? projectLines(all) : all));
  const callees = !proof.active && !isOutdated(proof) && proof.result?.callees;
  const unproved = proof.active || isOutdated(proof) ? [] : unprovedOf(proof);
  const names = unproved.length > 2 ? `${unproved.length} contracts` : unproved.map((one) => one.function).join(', ');
  return [
    callees &&
      lens(
        `Callees: ${callees}`,
        'proofscope.switchCallees',
        `${callees === 'bodies' ? 'Assume their contracts' : 'Run their bodies'} instead. This changes proofscope.json.`,
      ),
    unproved.length > 0 &&
      lens(
        `$(warning)\u00a0Unproved: ${literally(names)}`,
        'proofscope.reveal',
        unproved.map(describeAssumption).join('\n'),
      ),
    coverage &&
      lens(`${isOutdated(proof) ? 'Outdated: ' : ''}${reached}`, 'proofscope.showCoverage', 'Show the heatmap'),
    bounds &&
      lens(
        literally(`Keep ${bounds.join(' ')}`),
        'proofscope.keepBounds',
        'Write the bounds that were found into a comment',
      ),
    question && lens(literally(`Choose ${question.name}…`), 'proofscope.answer', 'Several files have it'),
    canSearchBounds(proof) && lens('Search for bounds', 'proofscope.searchBounds', 'Raise the bounds that are too low'),
  ].filter((one) => !!one);
}

function tally({ verdict, reason = '', properties: all }: Run): string {
  const properties = listedOf(all);
  if (verdict !== 'failed') return countStatuses(properties);
  const failed = properties.filter(isFault).length;
  if (failed === 0) return reason.replace(/\.$/, '');
  return `${failed} of ${properties.length} ${properties.length === 1 ? 'property' : 'properties'}`;
}

/** The server reads only the text, and knows nothing of the harnesses that macros make. */
function lensesOfMacros({ fileName }: vscode.TextDocument, proofs: Proofs): vscode.CodeLens[] {
  return proofs.all.flatMap(({ source, isMadeByMacro }) => {
    if (!isMadeByMacro || source?.file !== fileName) return [];
    const range = new vscode.Range(source.line - 1, 0, source.line - 1, 0);
    return [
      new vscode.CodeLens(range, { title: `Run ${source.name}`, command: runCommand, arguments: [source] }),
      new vscode.CodeLens(range, { title: 'Debug proof', command: debugCommand, arguments: [source] }),
      new vscode.CodeLens(range, { title: 'Coverage', command: coverageCommand, arguments: [source] }),
    ];
  });
}

/** A lens over each failed property. When it changes, the editor asks for the server's lenses again too. */
export function registerLenses(proofs: Proofs): vscode.Disposable[] {
  const changed = new vscode.EventEmitter<void>();
  const provideCodeLenses = (document: vscode.TextDocument): vscode.CodeLens[] => {
    const failures = proofs.all.flatMap((proof) =>
      withTraces(isOutdated(proof) ? undefined : shownResult(proof)).flatMap((property) =>
        property.location?.file === document.fileName
          ? { proof, property, line: lineOf(proof, property.location) }
          : [],
      ),
    );
    // One fault often fails several checks on its line; the first stands for them.
    const debugging = [...groupBy(failures, ({ proof, line }) => `${line} ${proof.key}`).values()].flatMap(
      ([first, ...others]) => {
        if (!first) return [];
        const { proof, property, line } = first;
        const isShared = failures.some((other) => other.line === line && other.proof !== proof);
        const text =
          labelOf(property).length > longestDescription
            ? `${labelOf(property).slice(0, longestDescription)}…`
            : labelOf(property);
        return new vscode.CodeLens(new vscode.Range(line - 1, 0, line - 1, 0), {
          title: `$(debug-alt)\u00a0${literally(`${debugTitle(property)}${isShared ? ` in ${titleOf(proof.harness)}` : ''}: ${text}`)}${others.length > 0 ? ` (+${others.length})` : ''}`,
          tooltip: `${shownId(property.id)}, in ${titleOf(proof.harness)}`,
          command: 'proofscope.debugProperty',
          arguments: [{ key: proof.key, property: property.id }],
        });
      },
    );
    return [...withVerdicts(lensesOfMacros(document, proofs), proofs), ...debugging];
  };
  return [
    changed,
    proofs.onDidChange(() => changed.fire()),
    vscode.languages.registerCodeLensProvider(
      { scheme: 'file' },
      { onDidChangeCodeLenses: changed.event, provideCodeLenses },
    ),
  ];
}
