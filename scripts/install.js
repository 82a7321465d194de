// Installs the dependencies of each folder named (by default the root) if any is missing.
// Packages' install scripts run only with --scripts.
// npm's output goes to stderr, so that an example's stdout holds the example's output alone.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";

const { values, positionals } = parseArgs({
  options: { scripts: { type: "boolean" } },
  allowPositionals: true,
});
const folders = positionals.length > 0 ? positionals : ["."];
const command = `npm ci --include=dev --no-audit --no-fund --ignore-scripts=${!values.scripts}`;

for (const folder of folders) {
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const names = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  if (names.every((name) => existsSync(join(folder, "node_modules", name)))) continue;

  console.error(`Installing dependencies in ${folder}`);
  const { status } = spawnSync(command, {
    cwd: folder,
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) {
    console.error(`Could not install them. Run "npm ci" in ${folder} to see why.`);
    process.exit(1);
  }
}
