import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = (path: string) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^gochan$/, replacement: source("node.ts") },
      { find: "gochan/debug", replacement: source("debug/index.ts") },
      { find: "gochan/testing", replacement: source("testing/index.ts") },
      { find: "gochan/fast-check", replacement: source("testing/fast-check/index.ts") },
      { find: "gochan/threads", replacement: source("threads/index.ts") },
      { find: "gochan/bullmq", replacement: source("bullmq/index.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/package/**", "**/node_modules/**"],
    setupFiles: ["test/support/seed.ts"],
    execArgv: ["--expose-gc"],
    globalSetup: "test/support/build.ts",
    env: { TSX_TSCONFIG_PATH: fileURLToPath(new URL("test/support/built.json", import.meta.url)) },
    // Many of the programs that the tests search have no choice in them, on purpose.
    onConsoleLog: (log) => !log.startsWith("gochan: explore() at"),
    maxWorkers: "100%",
    testTimeout: 120_000,
    typecheck: { enabled: true, include: ["test/**/*.test-d.ts"] },
  },
});
