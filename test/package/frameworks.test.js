// The packed simulator beside compilers, React, NestJS and Jest's fake timers.
import { spawnSync } from "node:child_process";
import { cpSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeAll, expect, inject, test } from "vitest";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { run } from "./install.js";

const project = join(inject("scratch"), "frameworks");
const write = (name, text) => writeFileSync(join(project, name), text);

beforeAll(() => {
  const filter = (path) => basename(path) !== "node_modules";
  cpSync(join(import.meta.dirname, "frameworks"), project, { recursive: true, filter });
  run(project, "npm", [
    "install",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    inject("tarball"),
  ]);
  write("vitest.config.js", `export default { test: { include: ["*.cases.js", "*.test.ts*"] } }`);
  write(
    "tsconfig.json",
    JSON.stringify({ compilerOptions: { jsx: "react-jsx", experimentalDecorators: true } }),
  );
});

function outcomeOf(...args) {
  const env = { PATH: process.env.PATH, NO_COLOR: "1" };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: project,
    env,
    encoding: "utf8",
    timeout: 120_000,
  });
  return { status, output: stdout + stderr };
}
const vitest = (file) => outcomeOf("node_modules/vitest/vitest.mjs", "run", file);

test("compiled code and in-memory libraries", () => {
  const { status, output } = vitest("compiled.cases.js");
  expect(status, output).toBe(0);
});

test("Jest with fake timers on everywhere", () => {
  const config = {
    testEnvironment: "jsdom",
    fakeTimers: { enableGlobally: true },
    testMatch: ["**/*.jest.cjs"],
    transform: {},
  };
  const { status, output } = outcomeOf(
    "node_modules/jest/bin/jest.js",
    "--config",
    JSON.stringify(config),
  );
  expect(status, output).toBe(0);
});

const recipes = ["ts", "tsx"]
  .flatMap((language) => codeBlocks(language))
  .filter(({ info }) => info.startsWith("runner=frameworks"));

test.each(recipes)("the recipe at $place passes, and fails without its fix", ({ info, code }) => {
  const file = info.split(" ")[1];
  write(file, code);
  const fixed = vitest(file);
  expect(fixed.status, fixed.output).toBe(0);
  write(file, code.replace(/^.*\/\/ the fix\n/m, ""));
  expect(vitest(file).output).toMatch(/SimulationError: error:[^]*Replay it/);
});
