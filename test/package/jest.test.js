import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { bundle, source } from "./bundle.js";
import { entriesFor } from "./entries.js";
import { expected } from "./expected.js";
import { run } from "./install.js";

const here = (path) => join(import.meta.dirname, path);
const read = (path) => readFileSync(here(path), "utf8");
const entries = entriesFor(inject("project"));

describe.each([
  ["the current Jest", "node_modules/jest/bin/jest.js"],
  ["Jest 29", "jest-29/node_modules/jest/bin/jest.js"],
])("with no flags and no configuration, %s", (_, bin) => {
  test("loads every entry", () => {
    const files = {
      "entries.json": JSON.stringify(entries),
      "double.js": "module.exports = (n) => n * 2;",
    };
    expect(passed(bin, read("under-jest.cjs"), files)).toBe(entries.length + 3);
  });

  test("passes the recipe for fake timers", () => {
    expect(passed(bin, codeBlocks("js").find(({ info }) => info === "runner=jest").code)).toBe(1);
  });
});

test("the core and the simulator run under Jest 29 with jsdom 20", () => {
  const files = {
    "program.js": bundle(source("program.js"), { format: "cjs", packages: "external" }),
    "expected.json": JSON.stringify(expected),
  };
  expect(passed("jest-29/node_modules/jest/bin/jest.js", read("under-jsdom.cjs"), files)).toBe(3);
});

/** Runs `tests` in a CommonJS project that also holds `files`. Throws if a test fails. */
function passed(bin, tests, files = {}) {
  const dir = mkdtempSync(join(inject("project"), "jest-"));
  writeFileSync(join(dir, "package.json"), "{}");
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  writeFileSync(join(dir, "use.test.js"), tests);
  return JSON.parse(run(dir, process.execPath, [here(bin), "--json"])).numPassedTests;
}
