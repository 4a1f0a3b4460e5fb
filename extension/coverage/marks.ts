import * as vscode from 'vscode';
import { type LineCoverage, lineCoverages } from '../../core/model/coverage';
import { type LineSummary, summariseCoverage } from '../../core/model/coverage-summary';
import { reachLink } from '../ask/reach';
import { canBeAsked, coverageOf, isOutdated, type Proofs } from '../proofs';

const mostNamed = 12;

/** A bar, a half-filled box and a cross, so that no mark depends on its colour. */
const shapes: Record<LineCoverage, string> = {
  covered: '<rect x="6" y="0" width="4" height="16"/>',
  partial: '<rect x="3.5" y="3.5" width="9" height="9" fill="none"/><path d="M3.5 12.5h9v-9z"/>',
  uncovered: '<path d="M4 4l8 8M12 4l-8 8" stroke-width="2"/>',
};
const inks: Record<LineCoverage | 'outdated', [light: string, dark: string]> = {
  covered: ['#1f9440', '#4cc274'],
  partial: ['#c28a00', '#e0b422'],
  uncovered: ['#d9302b', '#f4604f'],
  outdated: ['#767676', '#8b8b8b'],
};

function markFor(status: LineCoverage, outdated: boolean): vscode.TextEditorDecorationType {
  const [light, dark] = inks[outdated ? 'outdated' : status].map((ink) => {
    const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="${ink}" stroke="${ink}">${shapes[status]}</svg>`;
    return { gutterIconPath: vscode.Uri.parse(`data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`) };
  });
  const colour = (part: string): vscode.ThemeColor | undefined =>
    outdated ? undefined : new vscode.ThemeColor(`proofscope.${status}${part}`);
  return vscode.window.createTextEditorDecorationType({
    light,
    dark,
    gutterIconSize: '14px',
    isWholeLine: true,
    backgroundColor: colour('Background'),
    overviewRulerColor: status === 'covered' ? undefined : colour('Foreground'),
    overviewRulerLane: vscode.OverviewRulerLane.Left,
  });
}

/** Marks the lines of open files with what all proofs reach between them. */
export class CoverageMarks implements vscode.Disposable {
  /** Made at the first coverage. */
  #marks: { status: LineCoverage; outdated: boolean; type: vscode.TextEditorDecorationType }[] | undefined;
  #gaps: vscode.TextEditorDecorationType | undefined;
  #isShown = true;
  readonly #subscriptions: vscode.Disposable[];

  constructor(private readonly proofs: Proofs) {
    this.#subscriptions = [
      proofs.onDidChange(() => this.#update()),
      vscode.window.onDidChangeVisibleTextEditors(() => this.#update()),
    ];
  }

  setShown(isShown = !this.#isShown): void {
    this.#isShown = isShown;
    this.#update();
  }

  dispose(): void {
    const types = [...(this.#marks ?? []).map(({ type }) => type), ...(this.#gaps ? [this.#gaps] : [])];
    vscode.Disposable.from(...this.#subscriptions, ...types).dispose();
  }

  #update(): void {
    if (!this.#marks && !this.proofs.all.some(({ result }) => result?.coverage)) return;
    for (const editor of vscode.window.visibleTextEditors) this.#draw(editor);
  }

  #draw(editor: vscode.TextEditor): void {
    const { document } = editor;
    const parts = (this.#isShown && document.uri.scheme === 'file' ? this.proofs.all : []).flatMap((proof) => {
      const files = coverageOf(proof)?.files.filter(({ file }) => file === document.fileName) ?? [];
      return files.length > 0 ? { proof, coverage: { files } } : [];
    });
    const [{ lines, regions } = { lines: [], regions: [] }] = summariseCoverage(parts.map(({ coverage }) => coverage));
    const isStale = parts.some(({ proof }) => isOutdated(proof));
    const canAsk = parts.some(({ proof }) => canBeAsked(proof));
    const names = parts.map(({ proof }) => proof.harness.name);

    this.#marks ??= lineCoverages.flatMap((status) =>
      [false, true].map((outdated) => ({ status, outdated, type: markFor(status, outdated) })),
    );
    for (const { status, outdated, type } of this.#marks) {
      const own = lines.filter(
        (one) => one.status === status && outdated === isStale && one.line <= document.lineCount,
      );
      editor.setDecorations(
        type,
        own.map((one) => ({
          range: document.lineAt(one.line - 1).range,
          hoverMessage: [
            hoverFor(one, names, isStale),
            ...(status === 'uncovered' && canAsk ? [reachLink({ file: document.fileName, line: one.line })] : []),
          ],
        })),
      );
    }
    const isPartial = (line: number): boolean => lines.some((one) => one.line === line && one.status === 'partial');
    this.#gaps ??= vscode.window.createTextEditorDecorationType({ textDecoration: 'underline dotted' });
    editor.setDecorations(
      this.#gaps,
      regions
        .filter(({ hits, start, end }) => !isStale && hits === 0 && start.line === end.line && isPartial(start.line))
        .map(({ start, end }) => new vscode.Range(start.line - 1, start.column - 1, end.line - 1, end.column - 1)),
    );
  }
}

function hoverFor({ status, proofs }: LineSummary, names: string[], isStale: boolean): vscode.MarkdownString {
  const more = proofs.length > mostNamed ? ` and ${proofs.length - mostNamed} more` : '';
  const named = proofs.slice(0, mostNamed).map((index) => names[index]);
  const text =
    status === 'uncovered'
      ? 'No proof reaches this line.'
      : `${status === 'partial' ? 'Partly reached' : 'Reached'} by ${named.join(', ')}${more}.`;
  return new vscode.MarkdownString().appendText(isStale ? `Outdated: ${text} Run the coverage again.` : text);
}
