// The gallery's plain bugs under fast-check's own scheduler. docs/testing.md tabulates the outcome.
import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { explore } from "gochan/testing";
import { expect, test, vi } from "vitest";
import { idle, track } from "../support/idle.js";
import { root } from "../support/process.js";
import { tableRow } from "../support/search.js";

const names = readdirSync(`${root}/examples/gallery`)
  .filter((file) => !readFileSync(`${root}/examples/gallery/${file}`, "utf8").includes("gochan"))
  .map((file) => file.replace(".ts", ""));

/** Each way to use it asks more of the user than the one before. */
const ways = {
  unchanged() {},
  fakes(s, fakes) {
    for (const [name, fake] of Object.entries(fakes)) fakes[name] = s.scheduleFunction(fake);
  },
  timers(s, fakes) {
    ways.fakes(s, fakes);
    vi.stubGlobal("setTimeout", (fn) => void s.schedule(Promise.resolve()).then(fn));
  },
};

async function failsUnderFastCheck(program, fakes, way) {
  const originals = { ...fakes };
  const property = fc.asyncProperty(fc.scheduler(), async (s) => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    way(s, fakes);
    try {
      const run = track(program());
      // Its scheduler has no notion of a hang, or of time, so the timers that are left run last.
      await s.waitIdle().then(idle);
      vi.runAllTimers();
      await s.waitIdle().then(idle);
      return run.state === "resolved";
    } finally {
      vi.unstubAllGlobals();
      vi.useRealTimers();
      Object.assign(fakes, originals);
    }
  });
  return (await fc.check(property, { numRuns: 100, endOnFailure: true })).failed;
}

test("there are at least eight", () => expect(names.length).toBeGreaterThanOrEqual(8));

test.each(names)("%s is found by each tool as the docs say", async (name) => {
  const { buggy, fixed, fakes, options } = await import(`../../examples/gallery/${name}.ts`);
  const verdict = (found) => (found ? "found" : "missed");
  const explored = (options) =>
    explore(buggy, options).then(
      () => false,
      () => true,
    );
  const cells = [
    (await explored({ runs: 100 })) ? "found" : `${verdict(await explored(options))} with \`lag\``,
  ];
  for (const way of Object.values(ways)) {
    cells.push(verdict(await failsUnderFastCheck(buggy, fakes, way)));
    expect(await failsUnderFastCheck(fixed, fakes, way)).toBe(false);
  }
  expect(cells).toEqual(tableRow("docs/gallery.md", name));
});
