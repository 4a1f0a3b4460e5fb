import * as vscode from 'vscode';
import { groupBy } from '../../core/model/collections';
import { titleOf } from '../../core/model/harness';
import type { Location } from '../../core/model/location';
import { readText } from '../../core/source/text';
import type { Proof, Proofs } from '../proofs';

export interface Note {
  location: Location;
  message: string;
  code: string;
}

/** What the solver has answered, in the source. A proof's notes last until it is edited or runs again. */
export class Notes implements vscode.Disposable {
  readonly #collection = vscode.languages.createDiagnosticCollection('proofscope answers');
  readonly #byProof = new Map<Proof, Record<string, Note[]>>();
  readonly #subscription: vscode.Disposable;

  constructor(proofs: Proofs) {
    const forget = (isOver: (proof: Proof, notes: Note[]) => boolean): void => {
      const over = [...this.#byProof].filter(([proof, topics]) => isOver(proof, Object.values(topics).flat()));
      for (const [proof] of over) this.#byProof.delete(proof);
      if (over.length > 0) this.#draw();
    };
    this.#subscription = vscode.Disposable.from(
      proofs.onDidChange((touched) =>
        forget((proof) => touched.includes(proof) && (!!proof.active || proof.changed.size > 0)),
      ),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) =>
        forget(
          (_, notes) => contentChanges.length > 0 && notes.some(({ location }) => location.file === document.fileName),
        ),
      ),
    );
  }

  set(proof: Proof, topic: 'blockers' | 'audit', notes: Note[]): void {
    this.#byProof.set(proof, { ...this.#byProof.get(proof), [topic]: notes });
    this.#draw();
  }

  dispose(): void {
    vscode.Disposable.from(this.#subscription, this.#collection).dispose();
  }

  #draw(): void {
    const all = [...this.#byProof].flatMap(([proof, topics]) =>
      Object.values(topics)
        .flat()
        .map((note) => ({ ...note, proof })),
    );
    this.#collection.clear();
    for (const [file, own] of groupBy(all, ({ location }) => location.file)) {
      const lines = (readText(file) ?? '').split(/\r?\n/);
      const diagnostics = own.map(({ location: { line }, message, code, proof }) => {
        const text = lines[line - 1] ?? '';
        const range = new vscode.Range(line - 1, Math.max(0, text.search(/\S/)), line - 1, text.trimEnd().length);
        const tags = code === 'needless-assumption' ? [vscode.DiagnosticTag.Unnecessary] : [];
        const source = `Proofscope: ${titleOf(proof.harness)}`;
        return Object.assign(new vscode.Diagnostic(range, message, vscode.DiagnosticSeverity.Information), {
          code,
          tags,
          source,
        });
      });
      this.#collection.set(vscode.Uri.file(file), diagnostics);
    }
  }
}
