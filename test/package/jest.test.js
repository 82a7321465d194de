import { copyFileSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { bundle, source } from "./bundle.js";
import { entriesFor } from "./entries.js";
import { expected } from "./expected.js";
import { run } from "./install.js";

const here = (path) => join(import.meta.dirname, path);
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
    expect(passed(bin, "under-jest.cjs", files)).toBe(entries.length + 3);
  });
});

test("the core and the simulator run under Jest 29 with jsdom 20", () => {
  const files = {
    "program.js": bundle(source("program.js"), { format: "cjs", packages: "external" }),
    "expected.json": JSON.stringify(expected),
  };
  expect(passed("jest-29/node_modules/jest/bin/jest.js", "under-jsdom.cjs", files)).toBe(3);
});

/** Runs `testFile` in a CommonJS project that also holds `files`. Throws if a test fails. */
function passed(bin, testFile, files) {
  const dir = mkdtempSync(join(inject("project"), "jest-"));
  writeFileSync(join(dir, "package.json"), "{}");
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dir, name), text);
  copyFileSync(here(testFile), join(dir, "use.test.js"));
  return JSON.parse(run(dir, process.execPath, [here(bin), "--json"])).numPassedTests;
}
