import { copyFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { nodeOf } from "../../scripts/node.js";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { bundle } from "./bundle.js";
import { expected } from "./expected.js";
import { newProject, run } from "./install.js";
import { typeErrors } from "./type-errors.js";

const project = inject("project");
const here = (path) => join(import.meta.dirname, path);
const write = (name, text, dir = project) => (writeFileSync(join(dir, name), text), name);
const node = (dir, ...args) => run(dir, process.execPath, args);

describe.each([
  ["this Node", process.execPath, []],
  ["the current Node", nodeOf(26), []],
  ["Bun", here("runtimes/node_modules/.bin/bun"), ["run"]],
  ["Deno", here("runtimes/node_modules/.bin/deno"), ["run", "--no-prompt"]],
])("in %s", (_, command, args) => {
  const output = (name, code) =>
    run(project, command, [...args, write(name, code)], {
      DENO_NO_UPDATE_CHECK: "1",
      DO_NOT_TRACK: "1",
    });

  test("the core and the simulator run", () => {
    const code =
      'import { results } from "./program.js"; console.log(JSON.stringify(await results()));';
    expect(JSON.parse(output("main.js", code))).toEqual(expected);
  });

  test("import and require give one copy", () => {
    const code = `
      import { createRequire } from "node:module";
      import { Chan } from "gochan";
      console.log(String(createRequire(import.meta.url)("gochan").Chan === Chan));`;
    expect(output("one-copy.js", code)).toBe("true\n");
  });
});

test.each(["before", "after"])(
  "it runs where setImmediate is a stub that throws, as on Next.js's edge, set %s the import",
  (when) => {
    const steps = [
      'globalThis.setImmediate = () => { throw new Error("not supported in the Edge Runtime"); };',
      'const { results } = await import("./program.js");',
    ];
    if (when === "after") steps.reverse();
    const code = `${steps.join("\n")}
      const ch = new (await import("gochan")).Chan(100);
      for (let n = 0; n < 100; n++) await ch.send(n);
      console.log(JSON.stringify({ sent: ch.len, ...(await results()) }));`;
    expect(JSON.parse(node(project, write("edge.js", code)))).toEqual({ sent: 100, ...expected });
  },
);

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

  expect(typeErrors(dir, { module: "nodenext" })).toEqual([]);
}

test("from a tarball, it works through import and require, with types", () =>
  expectUsable(project));

test("from a git URL and with no optional peer, it does too", () =>
  expectUsable(newProject(join(inject("scratch"), "from-git"), `git+file://${resolve(".")}`)));

test("the entries export just the public API", () => {
  const list = (entry) => node(project, "-p", `Object.keys(require("${entry}")).join(" ")`).trim();
  expect(list("gochan")).toBe(
    "Broadcast CanceledError Chan ClosedError Cond ContextCancelError DeadlineExceededError ErrGroup JobChannelFullError " +
      "Limiter Mutex Once PanicError Processor RWMutex Semaphore SingleFlight Splitter Ticker Timer " +
      "UserCancelError WaitGroup after afterCancel afterFunc background fanOut fromErrorFunction " +
      "fromErrorFunctions fromFunction fromFunctions go gosched merge newWorker notifyContext now onceValue " +
      "performTasks pipe select sendCase sleep split splitSlice trySelect withCancel withDeadline withSignal " +
      "withTimeout withValue withoutCancel",
  );
  expect(list("gochan/testing")).toBe(
    "SimulationError choose explore external externalize fake formatTrace settle simulate toHtml toMermaid watch",
  );
  expect(list("gochan/fast-check")).toBe("checkLinearizable checkStage schedules");
  expect(list("gochan/threads")).toBe("ThreadPool transfer");
  expect(list("gochan/bullmq")).toBe("QueuePool serve");
  expect(list("gochan/debug")).toBe("monitor");
});

test("a bundle of Chan and select leaves the rest of the library out", () => {
  const script = bundle('export { Chan, select } from "gochan"', { minify: true, format: "esm" });
  expect(script).toContain("send on closed channel");
  expect(script).not.toMatch(/context canceled|a pipe can be used once|WaitGroup|NewTicker/);
});

test("a bundle that both imports and requires it holds one copy", () => {
  const contents = 'import { Chan } from "gochan"; console.log(require("gochan").Chan === Chan);';
  const script = write("one-copy.cjs", bundle(contents, { platform: "node" }));
  expect(node(project, script)).toBe("true\n");
});

test("the current Node loads a TypeScript worker as it is", () => {
  write("double.ts", codeBlocks("ts").find(({ info }) => info === "file=double.ts").code);
  const code = 'new (require("gochan/threads").ThreadPool)("double.ts").run(21).then(console.log)';
  expect(run(project, nodeOf(26), ["-e", code])).toBe("42\n");
});

test.each([false, true])(
  "it follows Jest's fake timers as an ES module (faked before the import: %s)",
  (enableGlobally) => {
    copyFileSync(here("under-jest.js"), join(project, "more.test.js"));
    const config = JSON.stringify({
      rootDir: project,
      testMatch: ["<rootDir>/*.test.js"],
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
