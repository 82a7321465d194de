// dist/ holds the ES modules. dist/cjs/ holds the same files as CommonJS, for loaders that cannot
// require an ES module, such as Jest's.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { transformSync } from "esbuild";
import { defineConfig, type Options } from "tsup";

/** Each also has its lines under `exports` in package.json. */
const entries = {
  index: "src/index.ts",
  testing: "src/testing/index.ts",
  "fast-check": "src/testing/fast-check/index.ts",
  threads: "src/threads/index.ts",
  bullmq: "src/bullmq/index.ts",
  debug: "src/debug/index.ts",
};

/** Converts file by file, so that these entries share their chunks too. */
function writeCommonJs(file: string): void {
  const source = readFileSync(file, "utf8");
  const { code } = transformSync(source, {
    format: "cjs",
    platform: "node",
    define: { "import.meta.url": "__url" },
    banner: source.includes("import.meta.url")
      ? '"use strict";\nconst __url = require("node:url").pathToFileURL(__filename).href;'
      : '"use strict";',
  });
  writeFileSync(`dist/cjs/${basename(file)}`, code);
}

const code: Options = {
  entry: { ...entries, node: "src/node.ts", "gochan-thread": "src/threads/gochan-thread.js" },
  format: "esm",
  target: "es2022",
  // The entries share chunks, so that a process has one copy of the runtime.
  splitting: true,
  removeNodeProtocol: false,
  plugins: [
    {
      name: "commonjs",
      buildEnd({ writtenFiles }) {
        for (const { name } of writtenFiles) writeCommonJs(name);
        writeFileSync("dist/cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');
        writeFileSync("dist/cjs/node.d.ts", 'export * from "./index.js";\n');
        for (const name of [...Object.keys(entries), "node"]) {
          writeFileSync(`dist/${name}.d.ts`, `export * from "./cjs/${name}.js";\n`);
        }
      },
    },
  ],
};

/** What the types need and an older `lib` lacks. Under a newer one, the declarations merge. */
const globals = `declare global {
  interface ErrorOptions {
    cause?: unknown;
  }
  interface SymbolConstructor {
    readonly dispose: unique symbol;
    readonly asyncDispose: unique symbol;
  }
  interface Disposable {
    [Symbol.dispose](): void;
  }
  interface AsyncDisposable {
    [Symbol.asyncDispose](): PromiseLike<void>;
  }
}`;

// Declared once, as CommonJS, which both kinds of module can import. With two declarations, a
// `Chan` from a .cts file would not be a `Chan` in a .mts file.
const types: Options = {
  entry: entries,
  format: "esm",
  outDir: "dist/cjs",
  dts: { only: true, footer: globals },
};

export default defineConfig(({ dts }) => {
  rmSync("dist", { recursive: true, force: true });
  mkdirSync("dist/cjs", { recursive: true });
  return dts === false ? code : [code, types];
});
