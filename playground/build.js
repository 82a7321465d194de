// Writes dist/. With --serve, also serves it on loopback (PORT chooses the port).
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, context } from "esbuild";
import { stops } from "./build/stops.js";
import { typeFiles } from "./build/type-files.js";

const here = (...parts) => join(import.meta.dirname, ...parts);
const common = { bundle: true, format: "iife", target: "es2022", minifyWhitespace: true };

// A worker travels as text inside a script, because a page at a file: URL can load it no other way.
async function workerCode(file, options) {
  const entryPoints = [here("src", file)];
  const { outputFiles } = await build({ ...common, ...options, entryPoints, write: false });
  return JSON.stringify(outputFiles[0].text);
}

// Names are not minified, because a trace calls a goroutine by its function's name.
const runner = await workerCode("runner/worker.ts");
const types = await workerCode("types/worker.ts", {
  minify: true,
  external: ["fs", "path"], // @typescript/vfs names them, for a file system that is not used here
  define: { TYPE_FILES: JSON.stringify(typeFiles()) },
});

// The binding has no side effects, but says so where esbuild does not look. Without this, the parts
// that the page does not use would bring all of TypeScript into main.js.
const shakeBinding = {
  name: "shake-binding",
  setup: (build) =>
    build.onResolve({ filter: /^\./ }, ({ path, resolveDir }) =>
      resolveDir.includes("codemirror-ts")
        ? { path: join(resolveDir, path), sideEffects: false }
        : undefined,
    ),
};

mkdirSync(here("dist"), { recursive: true });
copyFileSync(here("src/index.html"), here("dist/index.html"));
writeFileSync(here("dist/types.js"), `var TYPES_WORKER_CODE = ${types};\n`);
await build({
  ...common,
  minify: true,
  entryPoints: [here("src/main.ts"), here("src/style.css")],
  plugins: [shakeBinding],
  outdir: here("dist"),
  define: { STOPS: JSON.stringify(stops()), RUNNER_CODE: runner },
});

if (process.argv.includes("--serve")) {
  const server = await context({});
  const port = process.env.PORT ? { port: Number(process.env.PORT) } : {};
  const served = await server.serve({ host: "127.0.0.1", servedir: here("dist"), ...port });
  console.log(`The playground is at http://127.0.0.1:${served.port}/`);
} else {
  console.log("Wrote playground/dist/");
}
