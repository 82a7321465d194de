import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import oldest from "oldest-typescript";
import { describe, expect, inject, test } from "vitest";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { run } from "./install.js";
import { errorsIn, typeErrors } from "./type-errors.js";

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

/** A snippet awaits at the top level, or reads `import.meta`, which CommonJS does not allow. */
const ONLY_IN_MODULES = [1309, 1343, 1432, 1470];

test.each([
  ["an ES module", "module", { module: "nodenext" }],
  ["CommonJS", "commonjs", { module: "nodenext" }],
  ["a bundler's input", "module", { module: "preserve", moduleResolution: "bundler" }],
])("the docs' snippets and the type tests compile as %s", (_, type, settings) => {
  const files = { "package.json": JSON.stringify({ type }) };
  // An excerpt is part of the source, and what needs other packages is compiled beside them.
  const blocks = codeBlocks("ts").filter(({ info }) => !/^(excerpt|runner=(?!vitest))/.test(info));
  for (const { place, info, code } of blocks) {
    files[/^file=(.*)/.exec(info)?.[1] ?? `${place.replace(/\W/g, "-")}.ts`] = code;
  }
  for (const path of readdirSync("test", { recursive: true })) {
    if (!/^\w+.types\.test-d\.ts$/.test(path)) continue;
    files[path.replace("/", "-")] = readFileSync(join("test", path), "utf8");
  }
  expect(Object.keys(files).length).toBeGreaterThan(80);

  const errors = errorsIn(files, inject("project"), {
    ...settings,
    target: "es2022",
    types: ["node"],
    typeRoots: [join(process.cwd(), "node_modules/@types")],
    paths: {
      vitest: [join(process.cwd(), "node_modules/vitest/dist/index.d.ts")],
      "p-retry": [join(process.cwd(), "node_modules/p-retry/index.d.ts")],
    },
  });
  const allowed = type === "commonjs" ? ONLY_IN_MODULES : [];
  expect(errors.filter(({ code }) => !allowed.includes(code))).toEqual([]);
});

test("Are the Types Wrong finds no problem", () => {
  const attw = join(import.meta.dirname, "node_modules/.bin/attw");
  const args = [inject("tarball"), "--no-definitely-typed", "--format", "ascii"];
  expect(run(".", attw, args)).toContain("No problems found");
});
