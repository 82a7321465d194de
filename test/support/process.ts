import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Runs Node, with TypeScript. The timeout only turns a hang into a failure. */
export function node(args, options = {}) {
  return spawnSync(process.execPath, ["--import", "tsx", ...args], {
    cwd: root,
    encoding: "utf8",
    timeout: 60_000,
    ...options,
  });
}

export const script = (code) => node(["--input-type=module", "--eval", code]);
