import { copyFileSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { entriesFor } from "./entries.js";
import { run } from "./install.js";

const here = (path) => join(import.meta.dirname, path);

test("with no flags and no configuration, Jest loads every entry", () => {
  const dir = mkdtempSync(join(inject("project"), "jest-"));
  const entries = entriesFor(inject("project"));
  writeFileSync(join(dir, "package.json"), "{}");
  writeFileSync(join(dir, "entries.json"), JSON.stringify(entries));
  writeFileSync(join(dir, "double.js"), "module.exports = (n) => n * 2;");
  copyFileSync(here("under-jest.cjs"), join(dir, "use.test.js"));
  const output = run(dir, process.execPath, [here("node_modules/jest/bin/jest.js"), "--json"]);
  expect(JSON.parse(output)).toMatchObject({ numPassedTests: entries.length + 3, success: true });
});
