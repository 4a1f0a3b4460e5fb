import { dirname, join } from 'node:path';
import type { Question } from '../../model/run';
import type { Omission } from '../verdict';
import type { Command, Tool } from '../verifier';
import type { Option } from './options';

/** How to run CBMC on a harness that has been built, if it needs that. */
export interface Plan {
  tool: Tool;
  cwd: string;
  /** With paths that hold in `cwd`. */
  options: Option[];
  /** Those for line coverage, if they are others. */
  coverOptions?: Option[];
  /** Seconds that the build allows each run of CBMC. */
  timeout?: number;
  /** Whether the options are those of a starter kit's Makefile. */
  isKit?: boolean;
  /** If the tool is CBMC 5: its version, and the standard checks of CBMC 6 that it does not have. */
  old?: { version: string; lacks: string[] };
  /** Whether the tool has no `--cover`. */
  lacksCover?: boolean;
  /** Whether it cannot export its program. */
  lacksExport?: boolean;
  /** What prints each unit with its macros, where CBMC does not compile them itself. */
  preprocessors?: Command[];
  expectedMissing?: string[];
  sources: string[];
  /** The files that are named to the build, with their texts. `inspect` adds the headers. */
  inputs: Map<string, string>;
  origin?: Origin;
  /** The originals of the sources that the build has copied. */
  copies?: Record<string, string>;
  questions?: Question[];
  /** What the build has left out of the program. */
  omissions?: Omission[];
}

/** What it takes to tell whether a program is that of the sources as they are. */
export interface Origin {
  edits: { among(files: Iterable<string>): string | undefined };
  /** The files that the build writes. */
  generated?: string[];
  /** Whether some source is compiled in a way that cannot be repeated. */
  hasHiddenUnits?: boolean;
  /** Those of the environment that the build may read. */
  variables?: string[];
  /** A goto binary that was built beforehand, the files that it names, and what finds the headers of those. */
  ready?: { binary: string; sources: string[]; preprocessors: Command[] };
  /** Where its flags may not be those of the project's own build. */
  doubts?: () => Promise<Omission[]>;
}

const releases = 'https://github.com/diffblue/cbmc/releases';

export const cbmcTool: Tool = {
  name: 'cbmc',
  title: 'CBMC',
  installAdvice(platform) {
    if (platform === 'darwin') return 'Install it with "brew install cbmc".';
    if (platform === 'win32')
      return `Download its installer from ${releases} and run "msiexec /i cbmc-VERSION-win64.msi".`;
    return `Install it with "sudo apt-get install cbmc", or from ${releases}.`;
  },
};

/** A program that comes with CBMC. The formats of goto binaries differ, so it is the one beside the user's CBMC. */
export const besideCbmc = (title: string): Tool => ({
  ...cbmcTool,
  title,
  program: (given) => (given && /[\\/]/.test(given) ? join(dirname(given), title) : title),
});

/** A program that a build names. */
export const buildTool = (program: string): Tool => ({
  name: '',
  title: program,
  program: () => program,
  installAdvice: () => 'Install it, or put it on PATH.',
});

/** CBMC has none of its own. */
export const preprocessor: Tool = {
  ...buildTool({ win32: 'cl', darwin: 'clang' }[process.platform as string] ?? 'gcc'),
  installAdvice(platform) {
    if (platform === 'win32')
      return "Install Visual Studio's C++ tools, and start the editor from their command prompt.";
    return `Install it with "${platform === 'darwin' ? 'xcode-select --install' : 'sudo apt-get install gcc'}".`;
  },
};
