import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { draftProof } from '../core/run/drafts';
import { place, print } from './terminal';

export async function newProof(file: string, name: string): Promise<void> {
  const { files } = await draftProof(resolve(file), name, process.cwd());
  for (const { path, text, isAppended } of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: isAppended ? 'a' : 'wx' });
  }
  print(files.map(({ path, isAppended }) => `${isAppended ? 'Added to' : 'Wrote'} ${place({ file: path })}`));
}
