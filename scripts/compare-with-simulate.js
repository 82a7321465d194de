// npm run build && node scripts/compare-with-simulate.js FOLDER [--network] [vitest's arguments]
// Runs another project's vitest tests as they are, and then each inside `simulate`, and compares.
// That project must be installed, and have a vitest.config or vite.config with no `projects`.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

const [folder, ...rest] = process.argv.slice(2);
if (!folder || !existsSync(join(folder, "node_modules/vitest"))) {
  console.error(
    "usage: node scripts/compare-with-simulate.js FOLDER [--network] [vitest's arguments]",
  );
  console.error("FOLDER is a project in which vitest is installed.");
  process.exit(2);
}
const network = rest.includes("--network");
const args = rest.filter((arg) => arg !== "--network");
const own = readdirSync(folder)
  .filter((name) => /^vite(st)?\.config\.\w+$/.test(name))
  .sort()
  .at(-1);
const work = resolve(folder, ".gochan-compare");
const entry = join(import.meta.dirname, "../dist/testing.js");

mkdirSync(work, { recursive: true });
writeFileSync(
  join(work, "setup.mjs"),
  `import { getFn, setFn } from "@vitest/runner";
  import { beforeEach } from "vitest";
  const { simulate } = process.getBuiltinModule("module").createRequire(import.meta.url)(${JSON.stringify(entry)});
  const { now } = Date;
  beforeEach(({ task }) => {
    const test = getFn(task);
    setFn(task, () => simulate(test, { startAt: now(), leaks: "ignore", network: ${network} }));
  });`,
);
writeFileSync(
  join(work, "config.mjs"),
  `import { mergeConfig } from "vitest/config";
  ${own ? `import own from "../${own}";` : "const own = {};"}
  const setupFiles = [${JSON.stringify(join(work, "setup.mjs"))}];
  export default async (env) => mergeConfig(await (typeof own === "function" ? own(env) : own), { test: { setupFiles } });`,
);

/** Each test that ran, by its file, name and place among those of that name. */
function outcomes(...flags) {
  const output = join(work, "results.json");
  rmSync(output, { force: true });
  const command = [
    "node_modules/vitest/vitest.mjs",
    "run",
    "--reporter=json",
    `--outputFile=${output}`,
  ];
  spawnSync(process.execPath, [...command, ...flags, ...args], { cwd: folder, stdio: "ignore" });
  const tests = JSON.parse(readFileSync(output, "utf8")).testResults.flatMap(
    ({ name, assertionResults }) =>
      assertionResults.map((test, index) => [`${name} #${index} ${test.fullName}`, test]),
  );
  return new Map(tests.filter(([, { status }]) => status === "passed" || status === "failed"));
}

try {
  const [plain, simulated] = [
    outcomes(),
    outcomes("--config", join(work, "config.mjs"), "--root", "."),
  ];
  const differing = [...plain].filter(
    ([name, { status }]) => simulated.get(name)?.status !== status,
  );
  for (const [name, { status }] of differing) {
    console.log(
      `${name}\nIt ${status} on the plain event loop.\n${simulated.get(name)?.failureMessages[0] ?? ""}\n`,
    );
  }
  const passing = [...plain.values()].filter(({ status }) => status === "passed").length;
  console.log(
    `${plain.size - differing.length} of ${plain.size} have the same outcome. ${passing} pass on the plain event loop.`,
  );
} finally {
  rmSync(work, { recursive: true });
}
