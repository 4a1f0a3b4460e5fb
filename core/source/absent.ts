import { existsSync } from 'node:fs';
import { sep } from 'node:path';
import { isFile } from './locator';

/** Whether a path that a run found absent is there now. That of a folder ends in a separator. */
export const hasAppeared = (path: string): boolean => (path.endsWith(sep) ? existsSync(path) : isFile(path));
