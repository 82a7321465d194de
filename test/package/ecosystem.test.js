// The packed simulator on real packages. docs/gallery.md lists the cases.
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { nodeOf } from "../../scripts/node.js";
import { afterwards, bugs, libraries, linearizable } from "./ecosystem/cases.js";
import { check } from "./ecosystem/check.js";

const dist = join(inject("project"), "node_modules/gochan/dist");

test("there are at least 24 bugs and 20 libraries", () => {
  expect(bugs.length).toBeGreaterThanOrEqual(24);
  expect(libraries.filter((one) => one.package).length).toBeGreaterThanOrEqual(20);
});

const nodes = [process.execPath, ...[22, 24, 26].map(nodeOf)];

describe.each(nodes)("on %s", (node) => {
  async function expectVerdict(one, expected) {
    const { verdict, report } = await check(one, { dist, node });
    expect(verdict, report).toMatch(expected);
  }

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
});
