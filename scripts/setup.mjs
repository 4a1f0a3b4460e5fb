import { setUp } from './tools/set-up.mjs';

process.exitCode = setUp().hasCbmc ? 0 : 1;
