import { spawnSync } from "node:child_process";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { runInNewContext } from "node:vm";
import { describe, expect, inject, test } from "vitest";
import { nodeOf } from "../../scripts/node.js";
import { bundle } from "./bundle.js";

const here = (path) => join(import.meta.dirname, path);

/** Runs a command in a folder of the project that holds just `file`. */
function output(command, args, file, code) {
  const cwd = mkdtempSync(join(inject("project"), "debug-"));
  writeFileSync(join(cwd, "package.json"), "{}");
  writeFileSync(join(cwd, file), code);
  const env = {
    PATH: process.env.PATH,
    HOME: process.env.HOME,
    NO_COLOR: "1",
    DO_NOT_TRACK: "1",
    DENO_NO_UPDATE_CHECK: "1",
  };
  return spawnSync(command, args, { cwd, env, encoding: "utf8", timeout: 120_000 }).stdout;
}

const REQUIRES = `const { Chan, go } = require("gochan"), { monitor } = require("gochan/debug"), { readFile } = require("node:fs/promises");`;
const IMPORTS = `import { Chan, go } from "gochan"; import { monitor } from "gochan/debug"; import { readFile } from "node:fs/promises";`;

const TESTS = `
  let live;
  beforeEach(() => { live = monitor(); });
  afterEach(() => live.verifyNone().finally(live.stop));
  function reply(capacity) {
    go(async () => { await readFile("package.json"); await new Chan(capacity, { name: "reply" }).send(1); });
  }
  test("before", () => reply(1));
  test("leaks", () => reply(0));
  test("after", () => reply(1));`;

const LEAK =
  /leak: 1 blocked wait\s+1 × send on reply, longest \d+ m?s, started at use\.test\.m?js:6\b/;

describe("verifyNone in an afterEach fails just the test that leaked", () => {
  const jest = here("node_modules/jest/bin/jest.js");
  const faked = JSON.stringify({ fakeTimers: { enableGlobally: true } });

  test.each([
    [
      "vitest",
      [resolve("node_modules/vitest/vitest.mjs"), "run", "--globals", "--reporter=json"],
      "use.test.mjs",
      IMPORTS,
    ],
    ["Jest", [jest, "--json"], "use.test.js", REQUIRES],
    ["Jest with fake timers", [jest, "--json", "--config", faked], "use.test.js", REQUIRES],
  ])("under %s", (_, args, file, imports) => {
    const report = JSON.parse(output(process.execPath, args, file, imports + TESTS));
    const results = report.testResults[0].assertionResults;
    expect(results.map(({ status }) => status)).toEqual(["passed", "failed", "passed"]);
    expect(results[1].failureMessages[0]).toMatch(LEAK);
  });

  test.each([
    ["this Node", process.execPath],
    ["the current Node", nodeOf(26)],
  ])("under node:test in %s", (_, node) => {
    const code = `import { afterEach, beforeEach, test } from "node:test"; ${IMPORTS}${TESTS}`;
    const tap = output(node, ["--test-reporter=tap", "use.test.mjs"], "use.test.mjs", code);
    expect(tap.match(/^(not )?ok/gm)).toEqual(["ok", "not ok", "ok"]);
    expect(tap).toMatch(LEAK);
  });
});

test.each([
  ["import", "log.mjs", 'import { Chan } from "gochan";', []],
  ["require", "log.cjs", 'const { Chan } = require("gochan");', []],
  [
    "require as CommonJS",
    "log.cjs",
    'const { Chan } = require("gochan");',
    ["--no-experimental-require-module"],
  ],
])("a channel is logged as one line, by %s alone", (_, file, imports, flags) => {
  const code = `${imports} console.log(new Chan(10, { name: "jobs" }));`;
  expect(output(process.execPath, [...flags, file], file, code)).toBe('Chan "jobs" 0/10\n');
});

test.each([
  ["bun", "run"],
  ["deno", "run"],
])("%s follows a goroutine across a plain await, on a clock that moves", (name, ...args) => {
  const code = `${IMPORTS}
    const [live, ch, pause] = [monitor(), new Chan(), () => new Promise((r) => setTimeout(r, 5))];
    go(() => pause().then(() => ch.recv()));
    while (!(live.blocked()[0]?.ms > 1)) await pause();
    console.log(live.blocked()[0].startedAt.replace(/.*:/, ""), ch);`;
  const command = here(`runtimes/node_modules/.bin/${name}`);
  expect(output(command, [...args, "use.mjs"], "use.mjs", code)).toBe(
    "3 Chan 0/0, 1 receiver waiting\n",
  );
});

test("a bundle for Node keeps the line", () => {
  const code = bundle('import { Chan } from "gochan"; console.log(new Chan(1));', {
    platform: "node",
  });
  expect(output(process.execPath, ["log.cjs"], "log.cjs", code)).toBe("Chan 0/1\n");
});

test("a bundle for a browser lists blocked waits with no process, and stringifies a channel", () => {
  const code = `
    import { Chan } from "gochan";
    import { monitor } from "gochan/debug";
    const [live, ch] = [monitor(), new Chan(0, { name: "jobs" })];
    ch.recv();
    export const seen = [live.blocked()[0].channels[0], JSON.parse(JSON.stringify(ch)).name].join();`;
  const globals = { Event: globalThis.Event, performance, setTimeout };
  expect(runInNewContext(`${bundle(code)}; bundle.seen`, globals)).toBe("jobs,jobs");
});
