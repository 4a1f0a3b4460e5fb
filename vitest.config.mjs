import { defineConfig } from 'vitest/config';

/** As in the build, importing a WASM file gives its path. */
const wasmPaths = {
  name: 'wasm-paths',
  enforce: 'pre',
  load: (id) => (id.endsWith('.wasm') ? `export default ${JSON.stringify(id)};` : undefined),
};

export default defineConfig({
  plugins: [wasmPaths],
  test: {
    server: { deps: { inline: [/\.wasm$/] } },
    setupFiles: ['test/support/environment.ts'],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { requireAssertions: true, poll: { timeout: 90_000 } },
    projects: [
      {
        extends: true,
        test: { name: 'headless', include: ['test/**/*.test.ts'], exclude: ['test/{editor,slurm}/**'], maxWorkers: 2 },
      },
      // These run a second time, on runs of Proofscope's in place of CBMC's bare output.
      {
        extends: true,
        test: {
          name: 'headless with programs',
          include: ['test/debug-adapter/{breakpoints,explaining,stepping,values}.test.ts'],
          provide: { format: 'run' },
          maxWorkers: 2,
        },
      },
      // A workbench takes all of a small machine, and desktop windows would take the keyboard from each other.
      {
        extends: true,
        test: { name: 'editor', include: ['test/editor/*.test.ts'], maxWorkers: 1, sequence: { groupOrder: 1 } },
      },
      ...(process.env.PROOFSCOPE_SLURM
        ? [{ extends: true, test: { name: 'slurm', include: ['test/slurm/*.test.ts'] } }]
        : []),
    ],
  },
});
