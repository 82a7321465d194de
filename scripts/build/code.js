import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { build } from "esbuild";

const common = { platform: "node", target: "es2022", sourcemap: true, sourcesContent: false };

export async function buildCode(entryPoints) {
  const { metafile } = await build({
    ...common,
    entryPoints,
    outdir: "dist",
    format: "esm",
    bundle: true,
    packages: "external",
    // The entries share chunks, so that a process has one copy of the runtime.
    splitting: true,
    metafile: true,
  });
  await Promise.all(
    Object.keys(metafile.outputs)
      .filter((file) => file.endsWith(".js"))
      .map(toCommonJs),
  );
}

/** Converts file by file, so that these entries share their chunks too. */
function toCommonJs(file) {
  const url = 'const __url = require("node:url").pathToFileURL(__filename).href;';
  const needsUrl = readFileSync(file, "utf8").includes("import.meta.url");
  return build({
    ...common,
    entryPoints: [file],
    outfile: `dist/cjs/${basename(file)}`,
    format: "cjs",
    define: { "import.meta.url": "__url" },
    banner: { js: `"use strict";${needsUrl ? url : ""}` },
  });
}
