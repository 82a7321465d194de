// Each script works as the first one typed in a new clone.
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { beforeAll, beforeEach, expect, inject, test } from "vitest";
import { run } from "./install.js";

const clone = join(inject("scratch"), "clone");
const bin = join(inject("scratch"), "bin");
const npm = execFileSync("which", ["npm"], { encoding: "utf8" }).trim();
const env = { PATH: bin + delimiter + process.env.PATH, PORT: "0" };

beforeAll(() => {
  run(".", "git", ["clone", "--quiet", ".", clone]);
  // To save minutes, this `npm ci` links the folder's packages from here if they are installed here.
  mkdirSync(bin);
  const script = `#!/bin/sh
    installed="${resolve(".")}\${PWD#${clone}}/node_modules"
    if [ "$1" = ci ] && [ -d "$installed" ]; then ln -s "$installed" .; else exec "${npm}" "$@"; fi`;
  writeFileSync(join(bin, "npm"), script, { mode: 0o755 });
  writeFileSync(join(bin, "only-json"), "*\n!package.json\n");
});
beforeEach(() => void run(clone, "git", ["clean", "-dxf"]));

const only = ["--ignore-path", join(bin, "only-json")];
/** The arguments that keep a script short, and what it must then print. */
const scripts = {
  test: [["test/sync/wait-group", "--typecheck.enabled=false"], /1 passed/],
  exercise: [[], /countdown/],
  lint: [["--ignore-pattern", "*/"], /^$/],
  format: [only, /^$/],
  "format:check": [only, /All matched files/],
  typecheck: [[], /^$/],
  build: [["--no-types"], /^$/],
  prepare: [["--no-types"], /^$/],
  "playground:build": [[], /Wrote playground/],
  bench: [["--rounds", "1", "an idle channel: bytes"], /an idle channel: bytes +\d+/],
  "test:package": [["--help"], /vitest\/\d/],
};
/** These load all that they need before they look at their arguments. */
const refusals = { "bench:queue": /number of rounds/, mutate: /takes no arguments/ };

test.each(Object.entries(scripts))("npm run %s", (name, [args, prints]) => {
  expect(run(clone, npm, ["run", "--silent", name, "--", ...args], env)).toMatch(prints);
});

test.each(Object.entries(refusals))("npm run %s", (name, refusal) => {
  expect(() => run(clone, npm, ["run", name, "--", "0"], env)).toThrow(refusal);
});

test("npm run docs, which changes nothing", () => {
  run(clone, npm, ["run", "docs"], env);
  expect(run(clone, "git", ["status", "--short", "--", "README.md", "docs"])).toBe("");
});

test("npm run playground", async ({ onTestFinished }) => {
  const options = { cwd: clone, env: { ...process.env, ...env }, detached: true };
  const server = spawn(npm, ["run", "--silent", "playground"], options);
  onTestFinished(() => process.kill(-server.pid));
  const { value } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
  const page = await globalThis.fetch(/http:\/\/127\.0\.0\.1:\d+/.exec(value)[0]);
  expect(await page.text()).toContain("<title>");
});

test("npm start, with a real install, which keeps out of stdout", () => {
  expect(run(clone, npm, ["start", "--silent", "--", "checksum", "LICENSE"])).toBe(
    run(clone, "md5sum", ["LICENSE"]),
  );
  expect(readFileSync(join(clone, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});

test("that is every script, but for one that needs only Go", () => {
  const tested = [...Object.keys({ ...scripts, ...refusals }), "docs", "playground", "start"];
  const all = Object.keys(JSON.parse(readFileSync("package.json", "utf8")).scripts);
  expect(all.filter((name) => !tested.includes(name))).toEqual(["record"]);
});
