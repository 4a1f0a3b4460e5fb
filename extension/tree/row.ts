import * as vscode from 'vscode';
import { isBuiltIn, type Location } from '../../core/model/location';
import { lineOf, type Proof } from '../proofs';
import { literally } from '../status';

/** A row of the Proofs view. Commands get it as their argument, and read `key` and `property`. */
export class Row extends vscode.TreeItem {
  property?: string;
  children: () => Row[] = () => [];
  /** Made when it is pointed at, as a failure's sentence comes later than its row. */
  hover?: () => string;

  constructor(
    readonly key: string,
    label: string,
  ) {
    super(literally(label));
  }
}

export function openLocation(proof: Proof, location: Location): vscode.Command | undefined {
  return isBuiltIn(location.file) ? undefined : openAt(location.file, lineOf(proof, location));
}

export function openAt(file: string, line: number): vscode.Command {
  const selection = new vscode.Range(line - 1, 0, line - 1, 0);
  return { title: 'Go to Source', command: 'vscode.open', arguments: [vscode.Uri.file(file), { selection }] };
}
