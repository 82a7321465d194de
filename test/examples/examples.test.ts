import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { node, root } from "../support/process.js";

const start = (...args) => node(["examples/start.ts", ...args]);

/** What each example prints, in any order. The others have their own tests. */
const printed = {
  tasks: ["a number: 2", "an error: this task went wrong", "a string: ready at last"],
  split: ["result: 12", "result: 7", "error: x is not a number"],
  "split-slice": ["1 of 4", "2 of 4", "3 of 4", "4 of 4", "[ 1, 4, 9, 16 ]"],
  splitter: ["[ 'ALPHA', 'BETA', 'GAMMA', 'DELTA' ]"],
  parwork: ["200 digests from threads, 0 differ from node:crypto"],
  fetch: [
    "/a: page /a",
    "/b: page /b",
    "/c: page /c",
    "/d: page /d",
    "/hang: context deadline exceeded",
    "at most 2 requests at once",
  ],
  "fan-out": ["result: [ 1, 2 ]", "result: true", "error: input 1 is not JSON"],
};

test.each(Object.entries(printed))("%s prints what it should", (name, lines) => {
  const { status, stdout, stderr } = start(name);
  expect([status, stderr, stdout.trim().split("\n").sort()]).toEqual([0, "", [...lines].sort()]);
});

test("every example is tested", () => {
  const files = readdirSync(`${root}/examples`).filter((file) => file.endsWith(".ts"));
  const known = [
    ...Object.keys(printed),
    "checksum",
    "cluster",
    "crawl",
    "import",
    "leaky-server",
    "start",
  ].map((name) => `${name}.ts`);
  expect(files.sort()).toEqual(known.sort());
});

test("with no name, the three tasks run and the examples are listed", () => {
  expect(start().stdout).toMatch(/a number: 2\n[^]*npm start -- NAME[^]*checksum +The MD5/);
});

test("an unknown name is refused, with the list", () => {
  const { status, stderr } = start("nope");
  expect(status).toBe(2);
  expect(stderr).toMatch(/no example called "nope"[^]*tasks/);
});
