import { defineConfig } from "tsup";

const entries = {
  index: "src/index.ts",
  testing: "src/testing/index.ts",
  "fast-check": "src/testing/fast-check/index.ts",
  threads: "src/threads/index.ts",
  bullmq: "src/bullmq/index.ts",
};

export default defineConfig({
  entry: { ...entries, thread: "src/threads/thread.js" },
  format: "esm",
  target: "es2022",
  // The entries share chunks, so that a process has one copy of the runtime.
  splitting: true,
  removeNodeProtocol: false,
  dts: { entry: entries },
  clean: true,
});
