import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { readExercise } from "../../exercises/text.js";

const dir = mkdtempSync(join(tmpdir(), "gochan-answers-"));
afterAll(() => rmSync(dir, { recursive: true }));

function exercise(...args) {
  const { status, stdout, stderr } = spawnSync(
    "npm",
    ["run", "--silent", "exercise", "--", "--dir", dir, ...args],
    { encoding: "utf8" },
  );
  return [status, stdout + stderr];
}

test("an exercise goes from its starter, by way of a picture, to a proof", () => {
  const { starter, solution } = readExercise("cycle");
  const [answer, picture] = [join(dir, "cycle.ts"), join(dir, "cycle.failure.html")];
  expect(exercise("cycle")).toEqual([0, expect.stringContaining("Write your answer in")]);
  expect(readFileSync(answer, "utf8")).toBe(starter);

  const send = starter.split("\n").findIndex((line) => line.includes("out.send")) + 1;
  const report = new RegExp(`^Not yet[^]*cycle\\.ts:${send}\\b[^]*cycle\\.failure\\.html`);
  expect(exercise("cycle")).toEqual([1, expect.stringMatching(report)]);
  expect(readFileSync(picture, "utf8")).toContain("g2 cycler");

  writeFileSync(answer, solution);
  expect(exercise("cycle")).toEqual([0, expect.stringMatching(/^Proved/)]);
  expect([existsSync(picture), readFileSync(answer, "utf8")]).toEqual([false, solution]);
});

test.each([
  ["in a goroutine", "go(async () => { for (let n = from; n > 0; ); });"],
  ["that has lost its await", "go(async () => { for (;;) out.send(from); });"],
  ["at the top level", "} for (;;); function rest() {"],
])("an endless loop %s is stopped, and its line is named", (_, loop) => {
  const { starter } = readExercise("countdown");
  writeFileSync(join(dir, "countdown.ts"), starter.replace(/\/\/ Send.*/, loop));
  expect(exercise("countdown")).toEqual([
    1,
    expect.stringMatching(
      /^Not yet: .* without waiting for anything, at .*countdown\.ts:5\.\n\n.*\n$/,
    ),
  ]);
});

test("what cannot be run exits with 2, and says why", () => {
  expect(exercise("../merge")).toEqual([
    2,
    expect.stringMatching(/no exercise called[^]*own-chan/),
  ]);
  writeFileSync(join(dir, "merge.ts"), "\nconst x = ;");
  expect(exercise("merge")).toEqual([2, expect.stringContaining("merge.ts:2")]);
});
