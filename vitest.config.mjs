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
    include: ['test/**/*.test.ts'],
    server: { deps: { inline: [/\.wasm$/] } },
    setupFiles: ['test/support/environment.ts'],
    testTimeout: 120_000,
    hookTimeout: 180_000,
    expect: { requireAssertions: true, poll: { timeout: 60_000 } },
    maxWorkers: 2,
  },
});
