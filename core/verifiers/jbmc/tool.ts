import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Tool } from '../verifier';

export const jbmcTool: Tool = {
  name: 'jbmc',
  title: 'JBMC',
  installAdvice: (platform) =>
    platform === 'darwin'
      ? 'Install it with "brew install cbmc".'
      : `Install it ${platform === 'win32' ? '' : 'with "sudo apt-get install jbmc", or '}from https://github.com/diffblue/cbmc/releases.`,
};

export const javacTool: Tool = {
  name: '',
  title: 'javac',
  program() {
    const own = join(process.env.JAVA_HOME ?? '', 'bin', process.platform === 'win32' ? 'javac.exe' : 'javac');
    return process.env.JAVA_HOME && existsSync(own) ? own : 'javac';
  },
  installAdvice: () => 'Install a JDK, and put it on PATH or in JAVA_HOME.',
};
