import { AsyncLocalStorage } from "node:async_hooks";
import {
  after,
  afterFunc,
  Chan,
  gosched,
  now,
  PanicError,
  select,
  sleep,
  Ticker,
  Timer,
} from "gochan";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { states, track } from "../support/idle.js";
import { FLAT, retainedBy } from "../support/memory.js";
import { script } from "../support/process.js";
import { range } from "../support/values.js";

afterEach(() => vi.useRealTimers());

describe("on a fake clock", () => {
  beforeEach(() => vi.useFakeTimers({ now: 5000 }));

  test.each([100, 2 ** 31, 2 ** 33 + 5])(
    "a delay of %d ms ends on time, not before",
    async (ms) => {
      const waits = [track(sleep(ms)), track(after(ms).recv())];
      vi.advanceTimersByTime(ms - 1);
      expect(await states(...waits)).toBe("pending pending");
      vi.advanceTimersByTime(1);
      expect(await states(...waits)).toBe("resolved resolved");
      expect([waits[1].value, now()]).toEqual([[5000 + ms, true], 5000 + ms]);
    },
  );

  test("Infinity never comes", async () => {
    const waits = [sleep(Infinity), after(Infinity).recv(), new Ticker(Infinity).c.recv()].map(
      track,
    );
    vi.advanceTimersByTime(2 ** 36);
    expect(await states(...waits)).toBe("pending pending pending");
  });

  test("a delay of zero or less needs no clock", async () => {
    await sleep(0);
    await sleep(-5);
    expect(after(-5).tryRecv()).toEqual([5000, true]);
  });

  test("a timer counts from its creation, and delivers the time it was due, once", () => {
    const c = after(100);
    vi.advanceTimersByTime(250);
    expect([c.len, c.cap, c.tryRecv(), c.tryRecv()]).toEqual([0, 0, [5100, true], undefined]);
  });

  test("setting the time of day does not move a timer", () => {
    const c = after(100);
    vi.setSystemTime(1e9);
    expect(c.tryRecv()).toBeUndefined();
  });

  test("stop and reset leave no stale value, and say whether one was to come", () => {
    const timer = new Timer(10);
    vi.advanceTimersByTime(20);
    expect([timer.reset(10), timer.c.tryRecv()]).toEqual([true, undefined]);
    vi.advanceTimersByTime(20);
    expect([timer.stop(), timer.c.tryRecv(), timer.stop()]).toEqual([true, undefined, false]);
    expect([timer.reset(0), timer.c.tryRecv()[1], timer.stop()]).toEqual([false, true, false]);
  });

  test("a blocked receiver follows stop and reset, and only the first gets the value", async () => {
    const timer = new Timer(10);
    const waits = [track(timer.c.recv()), track(timer.c.recv())];
    timer.stop();
    expect(vi.getTimerCount()).toBe(0);
    timer.reset(50);
    vi.advanceTimersByTime(49);
    expect(await states(...waits)).toBe("pending pending");
    vi.advanceTimersByTime(1);
    expect([await states(...waits), vi.getTimerCount()]).toEqual(["resolved pending", 0]);
  });

  test("a ticker keeps its phase and drops the ticks that a slow receiver missed", async () => {
    const ticker = new Ticker(10);
    vi.advanceTimersByTime(35);
    expect([ticker.c.tryRecv(), ticker.c.tryRecv()]).toEqual([[5010, true], undefined]);
    const ticks = [ticker.c.recv(), ticker.c.recv()];
    vi.advanceTimersByTime(30);
    expect((await Promise.all(ticks)).map(([time]) => time)).toEqual([5040, 5050]);
    ticker.reset(100);
    expect(ticker.c.tryRecv()).toBeUndefined();
    vi.advanceTimersByTime(100);
    ticker.stop();
    expect(ticker.c.tryRecv()).toBeUndefined();
  });

  test("the host has a timer only while somebody waits", async () => {
    const [ch, controller] = [new Chan(), new AbortController()];
    const cases = { ch, timeout: after(1000), tick: new Ticker(1000).c };
    expect(vi.getTimerCount()).toBe(0);
    track(select(cases));
    track(sleep(1000, controller));
    expect(vi.getTimerCount()).toBe(3);
    ch.close();
    controller.abort();
    expect(vi.getTimerCount()).toBe(0);
  });
});

test("waits follow a clock that fakes setTimeout alone", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const ticker = new Ticker(60_000);
  const waits = [sleep(1), ticker.c.recv(), ticker.c.recv()].map(track);
  vi.advanceTimersByTime(120_000);
  expect(await states(...waits)).toBe("resolved resolved resolved");
});

test("a real sleep is never short", async () => {
  for (let i = 0; i < 50; i++) {
    const start = performance.now();
    await sleep(2);
    expect(performance.now() - start).toBeGreaterThanOrEqual(2);
  }
});

test("after() in a select loop keeps no memory", async () => {
  const ch = new Chan();
  const retained = await retainedBy(async () => {
    for (let i = 0; i < 100_000; i++) {
      const r = select({ ch, timeout: after(3_600_000) });
      ch.trySend();
      await r;
    }
  });
  expect(retained).toBeLessThan(FLAT);
});

test("a timer holds the process only while it is awaited", () => {
  const { status, stdout } = script(`
    import { after, select, Ticker } from "gochan";
    new Ticker(5);
    console.log((await select({ long: after(3_600_000), short: after(20) })).case);
  `);
  expect([status, stdout]).toEqual([0, "short\n"]);
});

test("wrong durations are refused", async () => {
  await expect(sleep(NaN)).rejects.toThrow(RangeError);
  expect(() => after("5")).toThrow('ms must be a number of milliseconds; got "5"');
  expect(() => new Ticker(0)).toThrow(new PanicError("non-positive interval for NewTicker"));
  expect(() => new Ticker(1).reset(-1)).toThrow("non-positive interval for Ticker.Reset");
});

describe("after a stall", () => {
  const stall = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

  test("timers fire in the order in which they were due", async () => {
    const order = [];
    const earlier = sleep(500).then(() => order.push("earlier"));
    const chosen = select({ a: after(20), b: after(500) });
    const all = [500, 250, 5].map((ms) => sleep(ms).then(() => order.push(ms)));
    stall(510);
    await Promise.all([earlier, ...all]);
    expect([(await chosen).case, order]).toEqual(["a", [5, 250, "earlier", 500]]);
  });

  test("a sleeper runs before a later timer fires", async () => {
    const ch = new Chan();
    const sent = sleep(1).then(() => ch.trySend());
    const chosen = select({ ch, timeout: after(20) });
    stall(25);
    expect([await sent, (await chosen).case]).toEqual([true, "ch"]);
  });
});

test("a timer that is reset to zero fires within one gosched", async () => {
  const timer = new Timer(1e6);
  const ticks = range(50).map(() => track(timer.c.recv()));
  for (let i = 0; i < 50; i++) {
    timer.reset(0);
    await gosched();
  }
  expect(ticks.filter(({ state }) => state === "resolved")).toHaveLength(50);
});

test("afterFunc starts a goroutine, in its caller's context, unless it is stopped", async () => {
  vi.useFakeTimers();
  const [storage, seen] = [new AsyncLocalStorage(), []];
  const timer = storage.run("mine", () => afterFunc(10, () => seen.push(storage.getStore())));
  vi.advanceTimersByTime(10);
  expect([seen.length, timer.stop()]).toEqual([0, false]);
  await states();
  expect([timer.reset(10), timer.reset(20), timer.stop()]).toEqual([false, true, true]);
  await vi.advanceTimersByTimeAsync(100);
  expect(seen).toEqual(["mine"]);
  timer.reset(5);
  await vi.advanceTimersByTimeAsync(5);
  expect(seen).toHaveLength(2);
  storage.disable();
  expect(() => afterFunc(1)).toThrow("fn must be a function");
});
