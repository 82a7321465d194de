// npm run bench -- [--rounds N] [--save] [TEXT]
// Runs every cell whose workload's name holds TEXT, a process a cell, with the rounds interleaved.
// --save writes results.json, from which `npm run docs` draws the tables and the chart.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { gauges } from "./gauges.js";
import { calibrate } from "./pool-workloads.js";
import { gaugeRows, timingRows } from "./summary.js";
import { workloads } from "./workloads.js";

const { values: options, positionals } = parseArgs({
  options: { rounds: { type: "string", default: "5" }, save: { type: "boolean" } },
  allowPositionals: true,
});
const rounds = Number(options.rounds);
const wanted = (name) => name.includes(positionals[0] ?? "");

function refuse(message) {
  console.error(message);
  process.exit(2);
}
if (!Number.isInteger(rounds) || rounds < 1) refuse("--rounds must be a whole number, 1 or more");
if (options.save && positionals.length > 0) refuse("--save needs a run of every workload");

const env = { ...process.env, SPIN_ROUNDS: calibrate() };
const exec = (command, ...args) =>
  spawnSync(command, args, { cwd: import.meta.dirname, env, encoding: "utf8", timeout: 120_000 });

const scratch = mkdtempSync(join(tmpdir(), "gochan-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
const goBinary = join(scratch, "workloads");
const hasGo = exec("go", "build", "-o", goBinary, "go/main.go").status === 0;
if (!hasGo) console.error("Go is not installed, or did not build, so it is left out.");

const results = {
  machine: `${availableParallelism()} cores of ${cpus()[0].model.trim()}, Node ${process.versions.node}`,
  go: hasGo ? exec("go", "env", "GOVERSION").stdout.trim() : null,
  rounds,
  timings: {},
  gauges: {},
};

const node = [process.execPath, "--expose-gc", "cell.js"];
const cells = [];
for (const [name, workload] of Object.entries(workloads).filter(([name]) => wanted(name))) {
  const row = (results.timings[name] = {});
  for (const library of Object.keys(workload.cells)) {
    cells.push({ samples: (row[library] = []), command: [...node, name, library] });
  }
  if (hasGo && workload.go) {
    cells.push({ samples: (row.Go = []), command: [goBinary, workload.go, workload.n] });
  }
}
for (const name of Object.keys(gauges).filter(wanted)) {
  cells.push({ samples: (results.gauges[name] = []), command: [...node, name] });
}
if (cells.length === 0) refuse(`No workload's name holds "${positionals[0]}".`);

for (let round = 1; round <= rounds; round++) {
  console.error(`round ${round} of ${rounds}`);
  for (const { samples, command } of round % 2 ? cells : cells.toReversed()) {
    const text = exec(...command).stdout.trim() || "crashes or times out";
    samples.push(Number.isNaN(Number(text)) ? text : Number(Number(text).toPrecision(4)));
  }
}

for (const rows of [timingRows(results), gaugeRows(results)]) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows.map((row) =>
    row.map((cell, column) => cell.padEnd(widths[column])).join("  "),
  );
  if (rows.length > 1) console.log(`\n${lines.join("\n")}`);
}
if (options.save) {
  writeFileSync(new URL("results.json", import.meta.url), `${JSON.stringify(results)}\n`);
}

const ours = [
  ...Object.values(results.timings).map((row) => row.gochan ?? []),
  ...Object.values(results.gauges),
];
if (ours.flat().some((sample) => typeof sample === "string")) process.exitCode = 1;
