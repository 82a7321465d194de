import { defineConfig } from "tsup";

export default defineConfig({
  entry: { index: "src/index.ts" },
  format: "esm",
  target: "es2022",
  // The entries share chunks, so that a process has one copy of the runtime.
  splitting: true,
  removeNodeProtocol: false,
  dts: true,
  clean: true,
});
