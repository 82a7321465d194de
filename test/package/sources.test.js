// An installed copy leads its reader to the source, and its links lead somewhere.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { dirname, join } from "node:path";
import { expect, inject, test } from "vitest";
import ts from "../../node_modules/typescript/lib/typescript.js";
import { run } from "./install.js";

const project = inject("project");
const installed = join(project, "node_modules/gochan");
const files = (ending) =>
  readdirSync(installed, { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(installed, file));
const read = (file) => readFileSync(file, "utf8");

test("every map names sources that are shipped", () => {
  const sources = files(".map").flatMap((map) =>
    JSON.parse(read(map)).sources.map((source) => join(dirname(map), source)),
  );
  expect(sources).toContain(join(installed, "src/chan/chan.ts"));
  expect(sources.filter((source) => !existsSync(source))).toEqual([]);
});

test("the definition of Chan.send is its line in the source", () => {
  const types = join(installed, "dist/cjs/index.d.ts");
  const lines = read(types).split("\n");
  const start = lines.findIndex((line) => line.includes("class Chan<"));
  const line = lines.findIndex((text, i) => i > start && text.trim().startsWith("send("));
  const map = new SourceMap(JSON.parse(read(`${types}.map`)));
  const { originalSource, originalLine } = map.findEntry(line, lines[line].indexOf("send"));
  expect(read(join(dirname(types), originalSource)).split("\n")[originalLine]).toMatch(
    /^ {2}send\(/,
  );
});

test.each([[[]], [["--no-experimental-require-module"]]])(
  "with source maps on (%j), a stack names the source, and a report the user's line",
  (flags) => {
    const code = `const { Chan, Mutex } = require("gochan");
      const { explore, simulate } = require("gochan/testing");
      try { new Chan(-1) } catch ({ stack }) { console.log(stack.match(/gochan.src.chan.chan.ts/)?.[0]) }
      simulate(() => new Chan().recv())
        .catch(({ blocked }) => console.log(blocked[0].at.replace(__dirname, "")))
        .then(() => explore(() => new Mutex().withLock(async () => {}), { strategy: "exhaustive" }))
        .then(({ assumes }) => console.log(/gochan itself awaits/.test(assumes)));`;
    writeFileSync(join(project, "mapped.cjs"), code);
    expect(run(project, process.execPath, ["--enable-source-maps", ...flags, "mapped.cjs"])).toBe(
      "gochan/src/chan/chan.ts\n/mapped.cjs:4\ntrue\n",
    );
  },
);

test("the links in the README and the docs lead to files that are shipped", () => {
  const targets = files(".md").flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]+)[)#]/g)].map(([, path]) =>
      join(dirname(page), path),
    ),
  );
  expect(targets.length).toBeGreaterThan(100);
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});

test("an editor can follow each {@link} in the types", () => {
  const declarations = files(".d.ts");
  const program = ts.createProgram(declarations, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const links = [];
  function visit(node) {
    if (ts.isJSDocLink(node)) links.push(node.name);
    for (const doc of node.jsDoc ?? []) visit(doc);
    ts.forEachChild(node, visit);
  }
  for (const file of declarations) visit(program.getSourceFile(file));
  expect(links.length).toBeGreaterThan(10);
  const broken = links.filter((name) => !checker.getSymbolAtLocation(name));
  expect(broken.map((name) => name.getText())).toEqual([]);
});
