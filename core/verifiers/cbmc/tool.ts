import type { Tool } from '../verifier';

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
