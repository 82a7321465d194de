import { existsSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";

const manifest = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));

/** Every entry, except one that is named for an optional peer which `project` lacks. */
export function entriesFor(project) {
  const lacks = (name) =>
    name in manifest.peerDependencies && !existsSync(join(project, "node_modules", name));
  return Object.keys(manifest.exports)
    .filter((path) => path !== "./package.json" && !lacks(posix.basename(path)))
    .map((path) => posix.join("gochan", path));
}
