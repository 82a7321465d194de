// node scripts/node.js MAJOR
// Prints the folder that holds that Node. The first use takes it from conda-forge, with micromamba.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/** The path of that major version's `node`. */
export function nodeOf(major) {
  const prefix = join(import.meta.dirname, `../.tmp/node-${major}`);
  const node = join(prefix, "bin/node");
  if (existsSync(node)) return node;

  const args = ["create", "--yes", "--quiet", "--prefix", prefix, "--channel", "conda-forge"];
  const { error } = spawnSync("micromamba", [...args, `nodejs=${major}`], {
    stdio: ["ignore", 2, 2],
  });
  if (existsSync(node)) return node;
  throw new Error(`Node ${major} could not be installed. It needs micromamba on the PATH.`, {
    cause: error,
  });
}

if (process.argv[1] === import.meta.filename) console.log(dirname(nodeOf(process.argv[2])));
