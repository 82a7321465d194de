import { defineConfig } from "vitest/config";
import project from "../../vitest.config.js";

export default defineConfig({
  resolve: project.resolve,
  test: {
    include: process.env.MUTATION_TESTS!.split(" "),
    setupFiles: ["test/support/seed.ts", "test/mutation/no-shrinking.ts"],
    globalSetup: project.test!.globalSetup,
    env: project.test!.env,
    testTimeout: 60_000,
  },
});
