import { AsyncLocalStorage } from "node:async_hooks";
import { stat } from "node:fs/promises";
import { Chan, go, gosched, Mutex, select, WaitGroup } from "gochan";
import { afterEach, describe, expect, test, vi } from "vitest";
import { idle } from "../support/idle.js";
import { script } from "../support/process.js";
import { chanOf, range } from "../support/values.js";

afterEach(() => vi.useRealTimers());

test("go never starts synchronously, and gosched lets it run", async () => {
  const log = [];
  go(() => log.push("goroutine"));
  log.push("caller");
  await gosched();
  expect(log).toEqual(["caller", "goroutine"]);
});

test("go refuses what is not a function", () => {
  expect(() => go(Promise.resolve())).toThrow("fn must be a function; got a promise");
});

test("goroutines keep their AsyncLocalStorage context, even through the backlog", async () => {
  const storage = new AsyncLocalStorage();
  const seen = [];
  for (const i of range(60_000)) storage.run(i, () => go(() => seen.push(storage.getStore())));
  await idle();
  storage.disable();
  expect(seen).toEqual(range(60_000));
});

test("an error that escapes a goroutine is one unhandled rejection", () => {
  const { stdout } = script(`
    import { go, WaitGroup } from "gochan";
    process.on("unhandledRejection", (error) => console.log(error));
    go(() => { throw "sync"; });
    go(async () => { throw "async"; });
    const wg = new WaitGroup();
    wg.go(() => { throw "counted"; });
    await wg.wait();
    console.log("waited");
  `);
  expect(stdout.trim().split("\n").sort()).toEqual(["async", "counted", "sync", "waited"]);
});

const closed = chanOf([]);
const busyRounds = {
  "ready receives": () => closed.recv(),
  "ready selects": () => select({ closed }),
  "default cases": () => select({ default: true }),
  "range steps": () => closed[Symbol.asyncIterator]().next(),
  "failing sends": () => closed.send(1).catch(() => {}),
  "finished groups": () => new WaitGroup().wait(),
  "new goroutines": () => new Promise((resolve) => go(resolve)),
  "hand-offs": () => {
    const ch = new Chan();
    const received = ch.recv();
    ch.trySend();
    return received;
  },
  "empty sendAlls": () => closed.sendAll([]),
  "free locks": () => new Mutex().withLock(() => {}),
  gosched,
};

describe.each(Object.entries(busyRounds))("an endless loop of %s", (_, round) => {
  async function spinUntil(event) {
    let happened = false;
    event.then(() => (happened = true));
    // The bound turns starvation into a failure. A hang could not even time out.
    for (let i = 0; i < 5_000_000 && !happened; i++) await round();
    expect(happened).toBe(true);
  }

  test("lets a timer fire", () => spinUntil(new Promise((resolve) => setTimeout(resolve, 1))));

  test("lets I/O finish, even while the timers are fake", () => {
    vi.useFakeTimers();
    return spinUntil(stat("."));
  });
});

test.each([
  ["are faked before the import", "setImmediate = setTimeout = fake"],
  ["lack setImmediate, as in a browser", "delete globalThis.setImmediate"],
])("busy goroutines let I/O run, and the process exit, when the timers %s", (_, prepare) => {
  const { status, stdout } = script(`
    import { stat } from "node:fs/promises";
    const fake = Object.assign(() => {}, { clock: {} });
    ${prepare};
    const { select } = await import("gochan");
    let finished = false;
    stat(".").then(() => (finished = true));
    for (let i = 0; i < 5e6 && !finished; i++) await select({ default: true });
    console.log(finished);
  `);
  expect([status, stdout]).toEqual([0, "true\n"]);
});

test("a counted goroutine's error surfaces before its group's waiter can exit", () => {
  const { status, stderr } = script(`
    import { WaitGroup } from "gochan";
    const wg = new WaitGroup();
    wg.go(() => { throw new Error("counted"); });
    await wg.wait();
    process.exit(0);
  `);
  expect([status, stderr]).toEqual([1, expect.stringContaining("Error: counted")]);
});
