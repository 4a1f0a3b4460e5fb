#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

// Compiling the bundle takes as long as a small proof, so the build leaves its bytecode beside it.
// Another version of Node ignores that and compiles the text, so the package goes without it.
const filename = join(__dirname, 'cli-main.js');
const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;
const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData });
const main = script.runInThisContext() as (load: NodeJS.Require, file: string, folder: string) => void;
main(require, filename, __dirname);
