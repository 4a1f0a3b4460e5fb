import { resolve } from 'node:path';
import { playBack } from '../core/run/errands';
import { Projects } from '../core/run/projects';
import { pickHarness } from '../core/run/selection';
import { plain, print } from './terminal';
import { errandFor, type ToolFlags } from './tools';

export interface PlaybackFlags extends ToolFlags {
  harness?: string;
}

export async function playback(file: string, flags: PlaybackFlags): Promise<void> {
  const harness = await pickHarness(resolve(file), flags.harness, new Projects(process.cwd()));
  const tests = await playBack(harness, errandFor(flags));
  print(tests.flatMap(({ text }) => [...text.split('\n').map(plain), '']));
}
