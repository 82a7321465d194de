// A simulation beside fake timers, spies and the rest of the platform, and what its reports say of them.
import assert from "node:assert/strict";
import { randomBytes, randomInt, randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { clearImmediate, setImmediate } from "node:timers";
import { setTimeout as delay } from "node:timers/promises";
import { inspect } from "node:util";
import { sleep } from "gochan";
import { explore, fake, simulate } from "gochan/testing";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { allValues, failure, marksIn } from "../support/search.js";

const at = (mark) => marksIn(import.meta.filename)(mark).replace(/.*\//, "");
const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const valueOf = async (program, options) => (await simulate(program, options)).value;
const reportOf = async (program, options) => (await failure(explore(program, options))).message;

afterEach(() => void vi.useRealTimers().restoreAllMocks());

describe("a failure that needs no delay", () => {
  test("is said only to fail in the simulation", async () => {
    const report = await reportOf(async () => assert.fail());
    expect(report).toContain("in the simulation, it fails even if nothing is slow");
    expect(report).not.toMatch(/event loop|clock/);
  });

  test.each([
    ["the virtual clock", () => {}, () => sleep(1)],
    ["the test's fake timers", () => vi.useFakeTimers(), () => wait(1)],
    ["a Date.now that the test has replaced", () => vi.spyOn(Date, "now"), () => Date.now()],
    ["process.hrtime", () => {}, () => process.hrtime.bigint()],
    ["pass { startAt: Date.now() }", () => {}, () => new Date()],
  ])("names %s", async (words, before, touch) => {
    before();
    expect(await reportOf(async () => (await touch(), assert.fail()))).toContain(words);
  });
});

test("startAt sets the clock, and is in the replay line", async () => {
  expect(await valueOf(async () => (await wait(5), Date.now()), { startAt: new Date(70) })).toBe(
    75,
  );
  expect(await reportOf(async () => assert.fail(), { startAt: 70 })).toContain("startAt: 70 }");
  for (const startAt of [NaN, new Date(NaN), "2020", null]) {
    await expect(simulate(async () => {}, { startAt })).rejects.toThrow("options.startAt");
  }
});

test("a report names the user's await, and not the line of a spy", async () => {
  const report = await reportOf(async () => {
    const load = vi.fn(async (text) => text);
    let shown;
    async function show(text) {
      shown = await load(text); // await
    }
    await Promise.all([show("old"), show("new")]);
    assert.equal(shown, "new");
  });
  expect(report).toContain(`It fails when the await in \`show\` (${at("await")})`);
});

describe("random numbers", () => {
  test("that a library draws in some runs only do not shift the schedule", async () => {
    let runs = 0;
    async function program() {
      if (runs++ % 2 === 1) Math.random();
      let row = 0;
      const db = fake({ get: () => row, set: (n) => (row = n) });
      await Promise.all([1, 2].map(async () => (await wait(1), db.set((await db.get()) + 1))));
      assert.equal(row, 2);
    }
    for (let seed = 0; seed < 6; seed++) {
      expect((await failure(explore(program, { seed }))).kind).toBe("error");
    }
  });

  test.each([
    ["crypto.randomUUID", () => crypto.randomUUID(), /^\w{8}-\w{4}-4\w{3}-[89ab]\w{3}-\w{12}$/],
    ["an imported randomUUID", () => randomUUID(), /^[\w-]{36}$/],
    ["getRandomValues", () => crypto.getRandomValues(new Uint32Array(4)).join(), /^(\d+,?){4}$/],
    ["randomBytes", () => randomBytes(8).toString("hex"), /^\w{16}$/],
    ["randomInt", () => String(randomInt(1e12, 2e12)), /^1\d{12}$/],
  ])("from %s are replayed, for the program alone", async (_, draw, shape) => {
    const { value, schedule } = await simulate(async () => [draw(), draw()], { seed: 1 });
    expect(value).toEqual([expect.stringMatching(shape), expect.not.stringContaining(value[0])]);
    expect(await valueOf(async () => [draw(), draw()], { schedule })).toEqual(value);
    expect(await valueOf(async () => draw(), { seed: 2 })).not.toBe(value[0]);
    expect(draw()).not.toBe(draw());
  });
});

describe("fake timers that were turned on before the run", () => {
  beforeEach(() => void vi.useFakeTimers({ now: 5000 }));

  test("drive the program's timers and its date", async () => {
    const log = await valueOf(async () => {
      const log = [];
      setTimeout(() => log.push("timeout"), 100);
      const interval = setInterval(() => log.push(Date.now()), 40);
      const sleeping = sleep(90).then(() => log.push("sleep"));
      clearTimeout(setTimeout(() => log.push("cleared"), 10));
      vi.advanceTimersByTime(85);
      log.push("advanced");
      await vi.advanceTimersByTimeAsync(15);
      clearInterval(interval);
      return [...log, await Promise.race([sleeping.then(() => "slept"), wait(0)])];
    });
    expect(log).toEqual([5040, 5080, "advanced", "sleep", "timeout", "slept"]);
  });

  test("fire a timer of no delay when they are advanced by nothing", async () => {
    const callback = vi.fn();
    await simulate(async () => (setTimeout(callback), vi.advanceTimersByTime(0)));
    expect(callback).toHaveBeenCalledOnce();
  });

  test("need not be advanced, and are left as they were", async () => {
    expect(await valueOf(async () => (wait(9000), await wait(100), +new Date()))).toBe(5100);
    expect([vi.getTimerCount(), Date.now()]).toEqual([0, 5000]);
  });
});

describe.each(["the test", "the program"])("a fake clock that %s turned on", (who) => {
  beforeEach(() => void (who === "the test" && vi.useFakeTimers()));
  /** Passes time with no turn of the event loop, as Testing Library's `findBy` does under Jest. */
  async function advance(ms) {
    vi.advanceTimersByTime(ms);
    for (let i = 0; i < 10; i++) await 0;
  }
  const outcomes = (call, ms) =>
    allValues(async () => {
      if (who === "the program") vi.useFakeTimers();
      const replies = [];
      for (const n of [1, 2]) void call(n).then((reply) => replies.push(reply));
      await advance(ms);
      const seen = replies.join();
      if (who === "the program") vi.useRealTimers();
      return seen;
    });

  test("ends a declared fake at its upTo, and no sooner", async () => {
    const call = fake((n) => n, { upTo: 30, ordered: true });
    expect(await outcomes(call, 30)).toEqual(["1,2"]);
    expect(await outcomes(call, 29)).toEqual(["", "1", "1,2"]);
  });

  test("ends an undeclared fake", async () => {
    expect(await outcomes(async (n) => n, 0)).toEqual(["1,2", "2,1"]);
  });
});

test("a Date.now that the test has replaced is the one that is read", async () => {
  vi.spyOn(Date, "now").mockReturnValue(7);
  expect(await valueOf(async () => Date.now())).toBe(7);
});

test("fake timers that the program turns on outlast a console message", async () => {
  const fired = await valueOf(async () => {
    vi.useFakeTimers();
    console.debug("");
    const callback = vi.fn();
    setTimeout(callback, 10);
    vi.advanceTimersByTime(10);
    vi.useRealTimers();
    return callback.mock.calls.length;
  });
  expect(fired).toBe(1);
});

test("vi.importActual loads an installed package", async () => {
  expect(await valueOf(async () => typeof (await vi.importActual("p-retry")).default)).toBe(
    "function",
  );
});

test.each([
  ["unhandledRejection", (error) => void Promise.reject(error)],
  ["uncaughtException", (error) => setTimeout(() => assert.fail(error))],
])("the program's own %s listener hears, and the run goes on", async (event, raise) => {
  const error = new Error("heard");
  const heard = () => new Promise((resolve) => (process.once(event, resolve), raise(error)));
  expect(await valueOf(heard)).toBe(error);
});

describe("the platform", () => {
  test("gives every date Date as its constructor, and prints it as usual", async () => {
    const earlier = new Date(0);
    const program = async () =>
      [earlier, new Date()].map((date) => date.constructor === Date && inspect(date));
    expect(await valueOf(program)).toEqual([
      "1970-01-01T00:00:00.000Z",
      "2000-01-01T00:00:00.000Z",
    ]);
    expect(earlier.constructor).toBe(Date);
  });

  test("keeps a timer that is not referenced on the virtual clock, with its value", async () => {
    expect(await simulate(() => delay(60_000, "value", { ref: false }))).toMatchObject({
      value: "value",
      elapsed: 60_000,
    });
  });

  test("reads the virtual clock in marks, measures and formats", async () => {
    const readings = await valueOf(async () => {
      const { startTime } = performance.mark("start");
      await wait(50);
      const years = new Intl.DateTimeFormat("en", { year: "numeric", timeZone: "UTC" });
      return [
        performance.now() - startTime,
        performance.measure("wait", "start").duration,
        performance.timeOrigin + performance.now() - Date.now(),
        years.format(),
        years.formatToParts()[0].value,
      ];
    });
    expect(readings).toEqual([50, 50, 0, "2000", "2000"]);
  });

  test.runIf("Temporal" in globalThis)("reads it in Temporal", async () => {
    const { Now } = globalThis.Temporal;
    const program = async () => `${Now.instant()} ${Now.plainDateISO("UTC")}`;
    expect(await valueOf(program)).toBe("2000-01-01T00:00:00Z 2000-01-01");
  });

  test("keeps an imported immediate through real work, until it fires or is cleared", async () => {
    const fired = await valueOf(async () => {
      const fired = [];
      const [, second] = [
        setImmediate(() => clearImmediate(second)),
        setImmediate(() => fired.push("cleared")),
      ];
      await Promise.all([
        readFile(import.meta.filename),
        new Promise((ok) => setImmediate(() => ok(fired.push("kept")))),
      ]);
      return fired;
    });
    expect(fired).toEqual(["kept"]);
  });

  test("reads a blob's stream", { timeout: 4000 }, async () => {
    expect(await valueOf(() => new Response(new Blob(["hello"]).stream()).text())).toBe("hello");
  });

  test("leaves the order of two calls of Web Crypto to the schedule", async () => {
    async function program() {
      const order = [];
      const digest = async (size) => (
        await crypto.subtle.digest("SHA-256", new Uint8Array(size)),
        order.push(size)
      );
      await Promise.all([digest(3e6), digest(1)]);
      return order.join();
    }
    expect(await valueOf(program)).toBe("3000000,1");
    expect(await allValues(program)).toEqual(["1,3000000", "3000000,1"]);
  });
});
