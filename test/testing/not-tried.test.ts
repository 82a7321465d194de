// What a pass says of the things that it did not vary.
import assert from "node:assert/strict";
import { tracingChannel } from "node:diagnostics_channel";
import { setImmediate as immediate } from "node:timers/promises";
import { promisify } from "node:util";
import fc from "fast-check";
import { go, sleep } from "gochan";
import { checkLinearizable, checkStage } from "gochan/fast-check";
import { explore, external, fake } from "gochan/testing";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { allValues, failure, marksIn } from "../support/search.js";

const at = marksIn(import.meta.filename);
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

let warnings;
beforeEach(() => {
  warnings = [];
  vi.spyOn(console, "warn").mockImplementation((text) => warnings.push(text));
});
afterEach(() => vi.restoreAllMocks());

describe("a search that meets no choice", () => {
  test.each(["mixed", "exhaustive"])("stops at once (%s)", async (strategy) => {
    const { runs, assumes } = await explore(() => wait(5), { strategy });
    expect(runs).toBe(1);
    expect(assumes[0]).toContain("no choice");
  });

  test("warns once for its call site", async () => {
    for (let i = 0; i < 2; i++) await explore(() => sleep(5)); // twice
    expect(warnings).toEqual([expect.stringContaining(`at ${at("twice")} met no choice`)]);
  });
});

describe("a short timer beside a fake", () => {
  const beside = (load, ms) => () => Promise.all([(async () => await load())(), wait(ms)]);

  test("gets a warning, if the fake is not declared", async () => {
    await explore(
      beside(async () => {}, 100),
      { runs: 20 },
    );
    expect(warnings).toEqual([expect.stringContaining("never let a timer win")]);
  });

  test.each([
    ["a lag of 0", async () => {}, 0, { lag: 0 }],
    ["a declared fake", fake(() => {}), 0, {}],
    ["a longer timer", async () => {}, 101, {}],
  ])("gets none with %s", async (_, load, ms, options) => {
    await explore(beside(load, ms), { runs: 20, ...options });
    expect(warnings).toEqual([]);
  });
});

test("the inner searches of the checks print nothing", async () => {
  await checkLinearizable(() => ({ get: () => 1 }), { get: [] }, { scenarios: 5 });
  await checkStage((input) => input, { values: fc.nat(), expected: () => [], numRuns: 1 }).catch(
    () => {},
  );
  expect(warnings).toEqual([]);
});

/** The older of two searches must not be the one that is shown. */
const staleResponse =
  (load, all = (texts, show) => texts.map(show)) =>
  async () => {
    let shown;
    await Promise.all(all(["old", "new"], async (text) => (shown = await load(text))));
    assert.equal(shown, "new");
  };

describe.each(["mixed", "exhaustive"])("a stale response, under %s,", (strategy) => {
  test.each([
    ["promisify", staleResponse(promisify((text, done) => done(null, text)))],
    [
      "a generator",
      staleResponse(
        async (text) => text,
        function* (texts, show) {
          for (const text of texts) yield show(text);
        },
      ),
    ],
  ])("is found through %s", async (_, program) => {
    expect((await failure(explore(program, { strategy }))).kind).toBe("error");
  });

  test.each([
    ["setImmediate", (text) => new Promise((ok) => setImmediate(ok, text)), "setImmediate"],
    ["timers/promises", (text) => immediate(text), "setImmediate"],
    ["nextTick", (text) => new Promise((ok) => process.nextTick(ok, text)), "nextTick"],
    [
      "promisify of a tick",
      promisify((text, done) => process.nextTick(done, null, text)),
      "nextTick",
    ],
  ])("is said not to be tried with %s", async (_, load, words) => {
    const { assumes } = await explore(staleResponse(load), { strategy, runs: 20 });
    expect(assumes.join()).toContain(words);
  });

  test("is found, or said not to be tried, under tracePromise", async () => {
    const channel = tracingChannel("stale");
    channel.start.subscribe(() => {});
    const load = (text) => channel.tracePromise(async () => text);
    const outcome = await explore(staleResponse(load), { strategy, runs: 20 }).catch((e) => e);
    expect(outcome.kind ?? outcome.assumes.join()).toMatch(
      /^error$|a call of a library or of Node/,
    );
  });

  test("an undeclared fake's effect is said to come at once", async () => {
    async function program() {
      let row;
      const db = { set: async (v) => void (row = v), get: async () => row };
      db.set(1);
      assert.equal(await db.get(), 1);
    }
    const { assumes } = await explore(program, { strategy, runs: 20 });
    expect(assumes).toEqual([expect.stringContaining("has its effect the moment")]);
  });
});

test("a settled promise that is declared as real I/O may end before a goroutine runs, or after", async () => {
  async function program() {
    const log = [];
    go(() => log.push("goroutine"));
    await external(Promise.resolve());
    log.push("main");
    return log[0];
  }
  expect(await allValues(program)).toEqual(["goroutine", "main"]);
});

test.each([
  ["the global", () => new Promise((resolve) => setImmediate(resolve))],
  ["timers/promises", () => immediate()],
])("a test that flushes with an immediate of %s is told of settle()", async (_, flush) => {
  const { message } = await failure(
    explore(async () => {
      let saved = false;
      void (async () => {})().then(() => (saved = true));
      await flush();
      assert(saved);
    }),
  );
  expect(message).toContain("use settle()");
});
