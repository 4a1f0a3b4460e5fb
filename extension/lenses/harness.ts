import * as vscode from 'vscode';
import { describeAssumption } from '../../core/model/assumptions';
import { groupBy } from '../../core/model/collections';
import { describeTally, projectLines, summariseCoverage, tallyOf } from '../../core/model/coverage-summary';
import type { SourceHarness } from '../../core/model/harness';
import { debugCommand } from '../../core/model/language-requests';
import { countStatuses } from '../../core/model/property';
import type { Run } from '../../core/model/run';
import { rootFailures } from '../../core/model/triage';
import { actionsCommand, nextAction } from '../actions';
import { coverageOf, isOutdated, keyOf, type Proof, type Proofs, shownResult, unprovedOf } from '../proofs';
import { literally, statusOf } from '../status';

/** Puts its verdict into the one lens that the server gives a harness. */
export function withVerdict(lens: vscode.CodeLens, proofs: Proofs): vscode.CodeLens {
  const harness = lens.command?.arguments?.[0] as SourceHarness | undefined;
  const proof = harness && proofs.get(keyOf(harness));
  const status = proof && statusOf(proof);
  if (!status) return lens;
  const [result, next] = [shownResult(proof), nextAction(proof)];
  const isCurrent = !proof.active && !isOutdated(proof);
  const counts = isCurrent && result && tally(result);
  const parts = [
    counts ? `${status.label}: ${counts}` : status.label,
    isCurrent && unproved(proof),
    isCurrent && reached(proof),
    next?.command === debugCommand ? lens.command?.title : (next?.title ?? 'Actions…'),
  ];
  return new vscode.CodeLens(lens.range, {
    title: `$(${status.icon})\u00a0${literally(parts.filter(Boolean).join(' · '))}`,
    tooltip: [result?.reason, ...(proof.assumed ?? []).map(describeAssumption)].filter(Boolean).join('\n'),
    command: next?.command ?? actionsCommand,
    arguments: [{ key: proof.key }],
  });
}

function tally(run: Run): string {
  if (run.verdict !== 'failed') return run.verdict === 'verified' ? countStatuses(run.properties) : '';
  const roots = rootFailures(run).length;
  if (roots === 0) return run.reason?.replace(/\.$/, '') ?? '';
  return roots > 1 ? `${roots} causes` : '';
}

function unproved(proof: Proof): string | undefined {
  const names = unprovedOf(proof).map((contract) => contract.function);
  if (names.length === 0) return undefined;
  return `Unproved: ${names.length > 2 ? `${names.length} contracts` : names.join(', ')}`;
}

function reached(proof: Proof): string | undefined {
  const coverage = coverageOf(proof);
  const all = coverage && summariseCoverage([coverage]).flatMap(({ lines }) => lines);
  return all && describeTally(tallyOf(projectLines(all).length > 0 ? projectLines(all) : all));
}

/** The server reads only the text, and knows nothing of the harnesses that macros make. One line can make several. */
export function lensesOfMacros({ fileName }: vscode.TextDocument, proofs: Proofs): vscode.CodeLens[] {
  const made = proofs.all.flatMap(({ source, isMadeByMacro }) =>
    isMadeByMacro && source?.file === fileName ? source : [],
  );
  return [...groupBy(made, ({ line }) => line)].map(([line, harnesses]) => {
    const range = new vscode.Range(line - 1, 0, line - 1, 0);
    const [only] = harnesses.length === 1 ? harnesses : [];
    const command = only
      ? { title: `Debug ${only.name}`, command: debugCommand, arguments: [only] }
      : { title: `${harnesses.length} proofs…`, command: actionsCommand, arguments: [{ among: harnesses.map(keyOf) }] };
    const lens = new vscode.CodeLens(range, command);
    return only ? withVerdict(lens, proofs) : lens;
  });
}
