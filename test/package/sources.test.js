// An installed copy leads its reader to the source, and its links lead somewhere.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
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

test.each([
  ["mts", "new gochan.Chan().send", "chan/chan.ts", /^ {2}send\(/],
  ["cts", "gochan.merge", "split/fan-in/merge.ts", /^export function merge/],
  ["mts", "checks.schedules", "testing/fast-check/schedules.ts", /^export function schedules/],
])("in a .%s file, an editor goes from %s to its source", (ending, use, source, line) => {
  const dir = mkdtempSync(join(project, "editor-"));
  const file = join(dir, `use.${ending}`);
  const imports = 'import * as gochan from "gochan"; import * as checks from "gochan/fast-check";';
  writeFileSync(file, `${imports}\n${use}`);
  writeFileSync(join(dir, "tsconfig.json"), '{ "compilerOptions": { "module": "nodenext" } }');
  const input = [
    { command: "open", arguments: { file } },
    { command: "definition", arguments: { file, line: 2, offset: use.length } },
  ].map((request, seq) => `${JSON.stringify({ seq, type: "request", ...request })}\n`);
  const server = ["node_modules/typescript/lib/tsserver.js", "--disableAutomaticTypingAcquisition"];
  const { stdout } = spawnSync(process.execPath, server, { input: input.join("") });
  const [found] = JSON.parse(/^.*"command":"definition".*$/m.exec(stdout)[0]).body;
  expect(found.file).toBe(join(installed, "src", source));
  expect(read(found.file).split("\n")[found.start.line - 1]).toMatch(line);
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
