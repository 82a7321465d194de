// node scripts/build.js [--no-types]
// dist/ holds the ES modules. dist/cjs/ holds the same files as CommonJS, for loaders that cannot
// require an ES module, such as Jest's. The maps of both, and of the types, lead to src/.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { buildCode } from "./build/code.js";

/** Each also has its lines under `exports` in package.json. */
const entries = {
  index: "src/index.ts",
  testing: "src/testing/index.ts",
  "fast-check": "src/testing/fast-check/index.ts",
  threads: "src/threads/index.ts",
  bullmq: "src/bullmq/index.ts",
  debug: "src/debug/index.ts",
};

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist/cjs", { recursive: true });
writeFileSync("dist/cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');
await buildCode({
  ...entries,
  node: "src/node.ts",
  "gochan-thread": "src/threads/gochan-thread.js",
});
if (!process.argv.includes("--no-types")) {
  const { buildTypes } = await import("./build/types.js");
  await buildTypes(entries);
}
