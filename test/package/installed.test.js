import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, inject, test } from "vitest";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { expected } from "./expected.js";
import { newProject, run } from "./install.js";

const project = inject("project");
const here = (path) => join(import.meta.dirname, path);
const write = (name, text, dir = project) => (writeFileSync(join(dir, name), text), name);
const node = (dir, ...args) => run(dir, process.execPath, args);

test.each([
  ["this Node", process.execPath, []],
  ["the current Node", here("runtimes/node_modules/.bin/node"), []],
  ["Bun", here("runtimes/node_modules/.bin/bun"), ["run"]],
  ["Deno", here("runtimes/node_modules/.bin/deno"), ["run", "--no-prompt"]],
])("the core and the simulator run in %s", (_, command, args) => {
  copyFileSync(here("program.js"), join(project, "program.js"));
  const main = write(
    "main.js",
    'import { results } from "./program.js"; console.log(JSON.stringify(await results()));',
  );
  expect(
    JSON.parse(
      run(project, command, [...args, main], { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" }),
    ),
  ).toEqual(expected);
});

function expectUsable(dir) {
  write("double.cjs", "module.exports = { double: (n) => n * 2 };", dir);
  const code = `
    const { Chan } = require("gochan");
    const { simulate } = require("gochan/testing");
    const { ThreadPool } = require("gochan/threads");
    import("gochan").then(async (imported) => {
      const { blocked } = await simulate(() => new Chan().recv()).catch((error) => error);
      const doubled = await new ThreadPool("double.cjs", { export: "double" }).run(21);
      console.log(imported.Chan === Chan, doubled, blocked[0].at.replace(__dirname, ""));
    });`;
  expect(node(dir, write("use.cjs", code, dir))).toBe("true 42 /use.cjs:6\n");

  const typed = `
    import { Chan, select, type SendChan } from "gochan";
    import { simulate } from "gochan/testing";
    import { ThreadPool } from "gochan/threads";
    export const value: Promise<number | undefined> = select({ a: new Chan<number>() }).then((r) => r.value);
    export const run = simulate(() => new ThreadPool<number, string>("x").run(1));
    // @ts-expect-error variance survives the build
    export const wider: SendChan<number | string> = new Chan<number>();
    // @ts-expect-error internals do not
    new Chan().sendq;`;
  const files = ["use.mts", "use.cts"].map((name) => write(name, typed, dir));
  node(
    dir,
    resolve("node_modules/typescript/bin/tsc"),
    ..."--strict --noEmit --module nodenext --lib es2022,dom".split(" "),
    ...files,
  );
}

test("from a tarball, it works through import and require, with types", () =>
  expectUsable(project));

test("from a git URL, it does too", () =>
  expectUsable(newProject(join(inject("scratch"), "from-git"), `git+file://${resolve(".")}`)));

test("the entries export just the public API", () => {
  const list = (entry) => node(project, "-p", `Object.keys(require("${entry}")).join(" ")`).trim();
  expect(list("gochan")).toBe(
    "CanceledError Chan Cond ContextCancelError DeadlineExceededError ErrGroup JobChannelFullError Mutex Once " +
      "PanicError Processor RWMutex Semaphore Splitter Ticker Timer UserCancelError WaitGroup after background " +
      "fanOut fromErrorFunction fromErrorFunctions fromFunction fromFunctions go gosched merge newWorker now " +
      "performTasks select sendCase sleep split splitSlice trySelect withCancel withDeadline withSignal " +
      "withTimeout withValue withoutCancel",
  );
  expect(list("gochan/testing")).toBe(
    "SimulationError explore external formatTrace settle simulate toHtml toMermaid watch",
  );
  expect(list("gochan/fast-check")).toBe("checkStage schedules");
  expect(list("gochan/threads")).toBe("ThreadPool");
});

test("Chan and select bundle to at most 4 kB", () => {
  const stdin = { contents: 'export { Chan, select } from "gochan"', resolveDir: project };
  const { outputFiles } = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(4000);
});

test("the current Node loads a TypeScript worker as it is", () => {
  write("collatz.ts", codeBlocks("ts").find(({ info }) => info === "file=collatz.ts").code);
  const code = 'new (require("gochan/threads").ThreadPool)("collatz.ts").run(27).then(console.log)';
  expect(run(project, here("runtimes/node_modules/.bin/node"), ["-e", code])).toBe("111\n");
});

test.each([false, true])(
  "the Jest recipe passes (timers faked before the import: %s)",
  (enableGlobally) => {
    write("recipe.test.js", codeBlocks("js").find(({ info }) => info === "runner=jest").code);
    copyFileSync(here("under-jest.js"), join(project, "more.test.js"));
    const config = JSON.stringify({
      rootDir: project,
      transform: {},
      fakeTimers: { enableGlobally },
    });
    const output = node(
      project,
      "--experimental-vm-modules",
      here("node_modules/jest/bin/jest.js"),
      "--json",
      "--config",
      config,
    );
    expect(JSON.parse(output)).toMatchObject({ numPassedTests: 3, success: true });
  },
);

test("on a bare clone, npm start installs what it needs and keeps stdout to itself", () => {
  const clone = join(inject("scratch"), "clone");
  run(".", "git", ["clone", "--quiet", ".", clone]);
  expect(run(clone, "npm", ["start", "--silent", "--", "checksum", "LICENSE"])).toBe(
    run(clone, "md5sum", ["LICENSE"]),
  );
  expect(readFileSync(join(clone, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});
