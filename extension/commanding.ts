import * as vscode from 'vscode';
import { UserError } from '../core/model/user-error';
import { literally } from './status';

export type Commands = Record<string, (...args: never[]) => unknown>;

/** What a lens or a row of the tree passes. The server's lenses pass a harness, and the palette nothing. */
export interface Target {
  key: string;
  property?: string;
}

/** A command that throws a `UserError` shows its message. */
export function registerAll(commands: Commands): vscode.Disposable[] {
  return Object.entries(commands).map(([id, command]) =>
    vscode.commands.registerCommand(id, async (...args: never[]) => {
      try {
        return await command(...args);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        void vscode.window.showErrorMessage(literally(error.message));
      }
    }),
  );
}
