import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { inject } from "vitest";

export const source = (name) => readFileSync(join(import.meta.dirname, name), "utf8");

/** `contents` and the installed package as one script, by default with its exports in `bundle`. */
export function bundle(contents, options = { globalName: "bundle" }) {
  const stdin = { contents, resolveDir: inject("project") };
  return buildSync({ stdin, bundle: true, write: false, ...options }).outputFiles[0].text;
}
