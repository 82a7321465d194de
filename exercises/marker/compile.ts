import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { type Module, wrapper } from "./evaluate.js";

/** Compiles an answer in Node. Its source map gives reports the lines of the file at `path`. */
export function compile(source: string, path: string): Module {
  const url = pathToFileURL(path).href;
  const [before, after] = wrapper();
  const { code } = transformSync(source, {
    loader: "ts",
    format: "cjs",
    target: "es2022",
    sourcefile: path,
    sourcemap: "inline",
    sourcesContent: false,
    // esbuild replaces `module.exports`, where the wrapper wants `exports` filled.
    banner: `${before} "use strict"; const module = {};`,
    footer: `Object.assign(exports, module.exports);${after}\n//# sourceURL=${url}`,
  });
  return (0, eval)(code) as Module;
}
