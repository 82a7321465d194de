// Runs the cases on any build, and prints a line for each.
import { parseArgs } from "node:util";
import { checks } from "./cases.js";
import { check } from "./check.js";

const usage = `[GOCHAN=path/to/dist] node test/package/ecosystem/run.js [options] [name...]

A name picks the lines that contain it, such as "bugs/", "p-map", " old" or "libraries/hono".

  --report       print each failure's whole report
  --on loop      use the real event loop, not the simulator
  --on delays    the baseline: 200 such runs, with a real wait of 0 to 3 ms in each fake
  --runs N       runs for each case
  --seed N       0 by default
  --timeout S    seconds for each case, 60 by default`;

const { values, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    help: { type: "boolean" },
    report: { type: "boolean" },
    on: { type: "string", default: "simulator" },
    runs: { type: "string" },
    seed: { type: "string", default: "0" },
    timeout: { type: "string", default: "60" },
  },
});
const matches = ({ title }) => names.length === 0 || names.some((name) => title.includes(name));
const picked = checks.filter(matches);
if (values.help || picked.length === 0 || !["simulator", "loop", "delays"].includes(values.on)) {
  console.log(usage);
  process.exit(values.help ? 0 : 2);
}

const settings = {
  on: values.on,
  seed: Number(values.seed),
  runs: values.runs && Number(values.runs),
  timeout: values.timeout * 1000,
};
let wrong = 0;
for (const one of picked) {
  const { ok, verdict, runs = "?", ms, report } = await check(one, settings);
  if (!ok) wrong++;
  const figures = `${String(runs).padStart(5)} runs ${ms.toFixed().padStart(6)} ms`;
  console.log(`${ok ? "ok  " : "FAIL"} ${one.title.padEnd(36)} ${verdict.padEnd(30)} ${figures}`);
  if (!values.report || !report) continue;
  console.log(`\n${report}\n`);
}
console.log(`${picked.length - wrong} of ${picked.length} as expected`);
process.exitCode = wrong > 0 ? 1 : 0;
