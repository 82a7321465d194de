// The packed simulator on real packages. docs/gallery.md lists the cases.
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { afterwards, bugs, libraries, linearizable } from "./ecosystem/cases.js";
import { check } from "./ecosystem/check.js";

const dist = join(inject("project"), "node_modules/gochan/dist");

async function expectVerdict(one, expected) {
  const { verdict, report } = await check(one, { dist });
  expect(verdict, report).toMatch(expected);
}

test("there are at least 10 bugs and 20 libraries", () => {
  expect(bugs.length).toBeGreaterThanOrEqual(10);
  expect(libraries.filter((one) => one.package).length).toBeGreaterThanOrEqual(20);
});

test.each(bugs)("the bug $name is found in $old, and absent in $fixed", async (bug) => {
  await expectVerdict({ ...bug, which: "old" }, /^found/);
  await expectVerdict({ ...bug, which: "fixed" }, /^passes$/);
});

test.each(libraries)("a correct use of $name raises no alarm", (one) =>
  expectVerdict(one, /^passes$/),
);

test.each(afterwards)("a search leaves $name in working order", (one) =>
  expectVerdict(one, /^passes$/),
);

test.each(linearizable)("checkLinearizable says of $name what the docs list", (one) =>
  expectVerdict(one, one.finds ? /^found and confirmed$/ : /^passes$/),
);
