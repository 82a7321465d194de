// The types are declared once, as CommonJS, which both kinds of module can import. With two
// declarations, a `Chan` from a .cts file would not be a `Chan` in a .mts file.
import { writeFileSync } from "node:fs";
import { rollup } from "rollup";
import { dts } from "rollup-plugin-dts";

/** What the types need and an older `lib` lacks. Under a newer one, the declarations merge. */
const GLOBALS = `declare global {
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

export async function buildTypes(input) {
  const bundle = await rollup({
    input,
    external: (id) => !/^(\.|\/|src\/|\w:)/.test(id),
    plugins: [dts({ sourcemap: true })],
    // A few types, such as the brands of a channel's ends, are private on purpose.
    onwarn: (warning, warn) => /private shared type/.test(warning.message) || warn(warning),
  });
  const write = (entryFileNames) =>
    bundle.write({
      dir: "dist",
      entryFileNames,
      chunkFileNames: "cjs/chunk-[name].d.ts",
      footer: GLOBALS,
      sourcemap: true,
      sourcemapExcludeSources: true,
    });

  await write("cjs/[name].d.ts");
  for (const name of Object.keys(input)) {
    writeFileSync(`dist/${name}.d.ts`, `export * from "./cjs/${name}.js";\n`);
  }
  for (const dir of ["dist", "dist/cjs"]) {
    writeFileSync(`${dir}/node.d.ts`, 'export * from "./index.js";\n');
  }
  // fast-check declares its own types twice, and an `Arbitrary` of one is none of the other. So the
  // entry that names them is an ES module too. It imports the other files, and so the same `Chan`.
  await write(({ name }) => (name === "fast-check" ? "[name].d.ts" : "cjs/[name].d.ts"));
}
