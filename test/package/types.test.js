import { join } from "node:path";
import oldest from "oldest-typescript";
import { describe, expect, inject, test } from "vitest";
import { run } from "./install.js";
import { typeErrors } from "./type-errors.js";

describe.each([
  ["TypeScript 5.4", oldest],
  ["the project's own TypeScript", undefined],
])("%s accepts every entry", (_, ts) => {
  test.each([
    { module: "commonjs" },
    { module: "node16" },
    { module: "preserve", moduleResolution: "bundler" },
    { module: "nodenext", target: "esnext" },
    {
      module: "node16",
      lib: ["es2018"],
      types: ["node"],
      typeRoots: [join(process.cwd(), "node_modules/@types")],
    },
  ])("with %j", (settings) => {
    expect(typeErrors(inject("project"), settings, ts)).toEqual([]);
  });
});

test("Are the Types Wrong finds no problem", () => {
  const attw = join(import.meta.dirname, "node_modules/.bin/attw");
  const args = [inject("tarball"), "--no-definitely-typed", "--format", "ascii"];
  expect(run(".", attw, args)).toContain("No problems found");
});
