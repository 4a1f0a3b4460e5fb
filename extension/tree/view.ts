import * as vscode from 'vscode';
import { groupBy } from '../../core/model/collections';
import { titleOf } from '../../core/model/harness';
import { isOutdated, isSettled, type Proof, type Proofs } from '../proofs';
import { harnessRow, rank } from './harness-row';
import type { Row } from './row';

/** The Proofs view: the harnesses, and under each its root failures and its other properties. */
export class ProofsView implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  readonly #emitter = new vscode.EventEmitter<Row[] | undefined>();
  readonly onDidChangeTreeData = this.#emitter.event;
  readonly #view = vscode.window.createTreeView('proofscope.proofs', { treeDataProvider: this, showCollapseAll: true });
  readonly #subscription: vscode.Disposable;
  #rows = new Map<Proof, Row>();
  #filtered = false;
  #byTitle = new Map<string, Proof[]>();

  constructor(private readonly proofs: Proofs) {
    this.#subscription = vscode.Disposable.from(
      proofs.onDidChange((touched) => this.#update(touched)),
      // A view that opens with changes pending is loaded twice at once, and VS Code then loses the children of all rows but the first.
      this.#view.onDidChangeVisibility(({ visible }) => visible && this.#emitter.fire(undefined)),
    );
  }

  getChildren(parent?: Row): Row[] {
    if (parent) return parent.children();
    const shown = this.proofs.all
      .filter((proof) => !this.#filtered || !isSettled(proof))
      .sort((a, b) => rank(a) - rank(b) || (a.key < b.key ? -1 : 1));
    this.#byTitle = groupBy(shown, ({ harness }) => titleOf(harness));
    this.#rows = new Map(shown.map((proof) => [proof, this.#rowOf(proof)]));
    const hidden = this.proofs.all.length - shown.length;
    this.#view.message =
      hidden > 0 ? `${hidden} verified ${hidden === 1 ? 'proof is' : 'proofs are'} hidden.` : undefined;
    return [...this.#rows.values()];
  }

  getTreeItem(row: Row): Row {
    return row;
  }

  resolveTreeItem(_: vscode.TreeItem, row: Row): Row {
    return Object.assign(row, { tooltip: row.hover?.() ?? row.tooltip });
  }

  /** Only harnesses are ever revealed. */
  getParent(): undefined {
    return undefined;
  }

  async setFiltered(filtered: boolean): Promise<void> {
    this.#filtered = filtered;
    this.#view.description = filtered ? 'needs attention' : undefined;
    this.#emitter.fire(undefined);
    await vscode.commands.executeCommand('setContext', 'proofscope.filtered', filtered);
  }

  async reveal(proof: Proof): Promise<void> {
    if (this.#filtered && isSettled(proof)) await this.setFiltered(false);
    // A change is announced a moment later. Rows that are drawn before that lose their commands when it comes.
    await this.proofs.announced;
    const wasVisible = this.#view.visible;
    // A result that arrives meanwhile replaces the row, which then opens by itself.
    await this.#view.reveal(this.#rowOf(proof), { expand: true }).then(undefined, () => undefined);
    // That also keeps the view from opening.
    if (!this.#view.visible) await vscode.commands.executeCommand('proofscope.proofs.focus', { preserveFocus: true });
    // Opened this way, the view is loaded twice at once, and VS Code then loses the children of all rows but the first.
    if (!wasVisible) this.#emitter.fire(undefined);
  }

  dispose(): void {
    vscode.Disposable.from(this.#subscription, this.#view, this.#emitter).dispose();
  }

  #rowOf(proof: Proof): Row {
    return harnessRow(proof, this.#filtered, (this.#byTitle.get(titleOf(proof.harness))?.length ?? 0) > 1);
  }

  #update(touched: Proof[]): void {
    const value = this.proofs.all.filter((proof) => proof.result?.verdict === 'failed' && !isOutdated(proof)).length;
    this.#view.badge = { value, tooltip: `${value} failed` };
    // The clock of a running proof ticks every second, which should not rebuild the whole tree.
    const ticked = touched.flatMap((proof) => {
      const [row, fresh] = [this.#rows.get(proof), this.#rowOf(proof)];
      return proof.active && row && row.id === fresh.id ? Object.assign(row, fresh) : [];
    });
    this.#emitter.fire(ticked.length === touched.length ? ticked : undefined);
  }
}
