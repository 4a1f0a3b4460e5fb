import * as vscode from 'vscode';
import type { Coverage } from '../../core/model/coverage';
import { type FileSummary, type LineSummary, projectLines, summariseCoverage } from '../../core/model/coverage-summary';

/** A file's coverage for the editor's own views, which ask for its lines later, for all tests or one. */
export class ProofCoverage extends vscode.FileCoverage {
  /** Harnesses and stubs are left out. */
  static of(results: { item: vscode.TestItem; coverage: Coverage }[]): ProofCoverage[] {
    const items = results.map(({ item }) => item);
    return summariseCoverage(results.map(({ coverage }) => coverage))
      .filter(({ lines }) => projectLines(lines).length > 0)
      .map((summary) => new ProofCoverage(summary, items));
  }

  private constructor(
    private readonly summary: FileSummary,
    private readonly items: vscode.TestItem[],
  ) {
    const isReached = ({ proofs }: LineSummary): boolean => proofs.length > 0;
    const count = (reached: boolean[]): vscode.TestCoverageCount =>
      new vscode.TestCoverageCount(reached.filter(Boolean).length, reached.length);
    super(
      vscode.Uri.file(summary.file),
      count(projectLines(summary.lines).map(isReached)),
      undefined,
      count(summary.functions.map(({ lines }) => lines.some(isReached))),
      summary.proofs.flatMap((index) => items[index] ?? []),
    );
  }

  details(only?: vscode.TestItem): vscode.FileCoverageDetail[] {
    const hits = (lines: LineSummary[]): number =>
      new Set(lines.flatMap(({ proofs }) => proofs).filter((index) => !only || this.items[index]?.id === only.id)).size;
    const at = (line: number): vscode.Position => new vscode.Position(line - 1, 0);
    return [
      ...projectLines(this.summary.lines).map((one) => new vscode.StatementCoverage(hits([one]), at(one.line))),
      ...this.summary.functions.map(
        ({ name, first, lines }) => new vscode.DeclarationCoverage(name, hits(lines), at(first)),
      ),
    ];
  }
}
