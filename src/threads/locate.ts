import { existsSync } from "node:fs";
import Module from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Piscina } from "piscina";

/**
 * Finds piscina and the file that a thread runs. Both load files from beside themselves, which a
 * bundle lacks. They are named in ways that bundlers do not follow, so that a bundle gets this far
 * and is told why it cannot work.
 */
export function locate(): { Piscina: typeof Piscina; filename: string } {
  const filename =
    import.meta.url?.startsWith("file:") &&
    join(dirname(fileURLToPath(import.meta.url)), "gochan-thread.js");
  if (!filename || !existsSync(filename)) {
    throw new Error(
      "ThreadPool cannot start its threads from inside a bundle. Mark gochan as external " +
        "(esbuild: --external:gochan; webpack: externals; Vite: ssr.external), and install it beside the bundle",
    );
  }
  const require = Module.createRequire(import.meta.url);
  return { Piscina: require("piscina") as typeof Piscina, filename };
}
