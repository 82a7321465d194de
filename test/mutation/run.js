// npm run mutate
// Makes small breaks in the channel's code, one at a time, and counts those that a test notices.
// Every mutant meets test/invariants. Those that survive then meet the rest of the suite.
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { Stryker } from "@stryker-mutator/core";
import { harmless } from "./harmless.js";

const SOURCES = [
  "src/chan/*.ts",
  "src/runtime/{wait,wait-queue,ring}.ts",
  "src/sync/wait-group.ts",
  "src/split/fan-in/{new-worker,merge}.ts",
];
const INVARIANTS = "test/invariants/*.test.ts";
/** The other tests cannot be told which mutant is on, since they start processes, or are too slow. */
const THE_REST = [
  "test/{chan,runtime,sync,trace}/*.test.ts",
  "test/debug/dump.test.ts",
  "test/split/fan-in.test.ts",
  "test/time/timer.test.ts",
  "test/conformance/sequential.test.ts",
  "test/testing/{dpor,reports,simulate}.test.ts",
].join(" ");

async function mutate(targets, tests) {
  process.env.MUTATION_TESTS = tests;
  const mutants = await new Stryker({
    mutate: targets,
    testRunner: "vitest",
    plugins: [import.meta.resolve("@stryker-mutator/vitest-runner")],
    vitest: { configFile: "test/mutation/vitest.config.ts", related: false },
    testRunnerNodeArgs: ["--expose-gc"],
    tempDirName: ".tmp/stryker",
    ignorePatterns: [".tmp", "dist", "playground", "bench", "test/package"],
    disableTypeChecks: false,
    reporters: ["progress-append-only"],
    timeoutMS: 20_000,
    concurrency: Number(process.env.MUTATION_JOBS ?? 2),
  }).runMutationTest();
  return mutants.map(describe);
}

function describe({ fileName, location: { start, end }, replacement, status }) {
  const lines = readFileSync(fileName, "utf8")
    .split("\n")
    .slice(start.line - 1, end.line);
  lines.push(lines.pop().slice(0, end.column - 1));
  const squeezed = (code) => code.replace(/\s+/g, " ");
  const file = relative(join(import.meta.dirname, "../.."), fileName);
  return {
    range: `${file}:${start.line}:${start.column - 1}-${end.line}:${end.column - 1}`,
    change: `${file}: ${squeezed(lines.join("\n").slice(start.column - 1))} → ${squeezed(replacement)}`,
    survived: status === "Survived" || status === "NoCoverage",
  };
}

if (process.argv.length > 2) {
  console.error("npm run mutate takes no arguments");
  process.exit(2);
}

const all = await mutate(SOURCES, INVARIANTS);
const left = all.filter(({ survived }) => survived);
console.log(
  left.map(({ range, change }) => `Survived test/invariants at ${range}\n  ${change}`).join("\n"),
);
const again = await mutate([...new Set(left.map(({ range }) => range))], THE_REST);
const survivors = left.filter((mutant) =>
  again.some(
    ({ range, change, survived }) => survived && range === mutant.range && change === mutant.change,
  ),
);

const score = ({ length }) =>
  `${all.length - length} of ${all.length} (${(100 - (100 * length) / all.length).toFixed(1)}%)`;
console.log(
  `\ntest/invariants alone kills ${score(left)}.\nThe whole suite kills ${score(survivors)}.`,
);

const unlisted = survivors.filter(({ change }) => !harmless.has(change));
const stale = [...harmless.keys()].filter((change) => !survivors.some((m) => m.change === change));
for (const { range, change } of unlisted) {
  console.log(`Needs a test or a reason, at ${range}\n  ${change}`);
}
for (const change of stale) console.log(`Is listed as harmless, and did not survive:\n  ${change}`);
process.exitCode = unlisted.length + stale.length > 0 ? 1 : 0;
