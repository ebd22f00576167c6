import { availableParallelism } from 'node:os';
import process from 'node:process';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    // The paced HIL cases have latency budgets, so on a shared CI machine the files take turns.
    maxWorkers: process.env.CI ? 1 : Math.max(2, availableParallelism() - 1),
    // Generous, so that a busy machine fails nothing: no test asserts on its own duration.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
