import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

export const root = join(import.meta.dirname, '../..');

/** Removes the indentation that a template literal has from the test around it, and its first line break. */
export function dedent(text) {
  if (typeof text !== 'string' || !text.startsWith('\n')) return text;
  const indent = /^\n+( *)/.exec(text)[1];
  return text.replaceAll(`\n${indent}`, '\n').slice(1).trimEnd().concat('\n');
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), dedent(content), {
      mode: String(content).trimStart().startsWith('#!') ? 0o755 : 0o644,
    });
  }
  return folder;
}

export const newFolder = () => realpathSync(mkdtempSync(join(tmpdir(), 'proofscope-test-')));

/** A folder with these files, for the length of the current test. */
export function folderWith(files = {}) {
  const folder = newFolder();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return writeFiles(folder, files);
}
