import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Generous, so that a busy machine fails nothing: no test asserts on its own duration.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
