// Work is counted, not timed: each goroutine moves a stand-in for the clock on by a millisecond.
import {
  after,
  afterFunc,
  background,
  Chan,
  go,
  gosched,
  RWMutex,
  sleep,
  WaitGroup,
  withTimeout,
} from "gochan";
import { afterEach, expect, test, vi } from "vitest";
import { urgently } from "../../src/runtime/time-slice.js";
import { idle, parked } from "../support/idle.js";
import { range } from "../support/values.js";

afterEach(() => vi.restoreAllMocks());

const each = (fn) => range(500).forEach(() => go(fn));

/** Each prepares 500 goroutines, and returns the function that sets them all going. */
const crowds = {
  "a close"(work) {
    const ch = new Chan();
    each(() => ch.recv().then(work));
    return () => ch.close();
  },
  "a WaitGroup"(work) {
    const wg = new WaitGroup();
    wg.add();
    each(() => wg.wait().then(work));
    return () => wg.done();
  },
  "a writer's unlock"(work) {
    const rw = new RWMutex();
    rw.tryLock();
    each(() => rw.withRLock(work));
    return () => rw.unlock();
  },
  go: (work) => () => each(work),
  gosched: (work) => () => range(500).forEach(() => gosched().then(work)),
  "ready waits": (work) => () => range(500).forEach(() => new WaitGroup().wait().then(work)),
};

test.each(Object.entries(crowds))("500 let go by %s hold up no timer", async (_, prepare) => {
  let worked = 0;
  const release = prepare(() => worked++);
  await idle();
  const start = performance.now();
  vi.spyOn(performance, "now").mockImplementation(() => start + worked);

  const rung = new Chan();
  const seen = rung.recv().then(() => worked);
  release();
  setImmediate(() => urgently(() => rung.close()));
  expect(await seen).toBeLessThan(16);
  await idle();
  expect(worked).toBe(500);
});

/** Gives `count` goroutines a `work` of 1 ms, and returns the most that any one turn held. */
async function longestTurn(count, start) {
  let [worked, longest] = [0, 0];
  await idle();
  const now = performance.now.bind(performance);
  vi.spyOn(performance, "now").mockImplementation(() => now() + worked);
  start(() => worked++);
  for (let before; (before = worked) < count; longest = Math.max(longest, worked - before)) {
    await new Promise((resolve) => setImmediate(resolve));
  }
  return longest;
}

test.each(
  Object.entries({
    sleep: (work) => sleep(5).then(work),
    after: (work) => after(5).recv().then(work),
    afterFunc: (work) => afterFunc(5, work),
    "a deadline": (work) => withTimeout(background(), 5)[0].done.recv().then(work),
  }),
)("500 that are each woken by %s share the time slice", async (_, wait) => {
  expect(await longestTurn(500, (work) => range(500).forEach(() => wait(work)))).toBeLessThan(16);
});

test("a quick loop earns no right to wake a crowd", async () => {
  const ch = new Chan();
  async function start(work) {
    each(() => ch.recv().then(work));
    for (let i = 0; i < 2000; i++) await new WaitGroup().wait();
    while (parked(ch) < 500) await new WaitGroup().wait();
    ch.close();
  }
  expect(await longestTurn(500, start)).toBeLessThan(16);
});

test("those that timers wake do not starve the others", async () => {
  let [ticks, ticksAtStart] = [0, undefined];
  await idle();
  const start = performance.now();
  vi.spyOn(performance, "now").mockImplementation(() => start + 2 * ticks);
  const rung = new Chan();
  range(500).forEach(() => rung.recv().then(() => ticks++));
  urgently(() => rung.close());
  go(() => (ticksAtStart = ticks));
  await idle();
  expect([ticks, ticksAtStart < 16]).toEqual([500, true]);
});

test("goroutines start in order, and all before a yield that follows them returns", async () => {
  const started = [];
  const ready = new WaitGroup();
  go(async () => {
    for (let i = 0; i < 200; i++) await ready.wait();
    go(() => started.push("late"));
  });
  for (const n of range(50_000)) go(() => started.push(n));
  await gosched();
  expect(started.slice(0, 50_000)).toEqual(range(50_000));
});

test("a sleeper passes the goroutines that wait for a turn", async () => {
  let [woke, started] = [false, 0];
  const slept = sleep(1).then(() => ((woke = true), started));
  each(() => {
    started++;
    if (!woke) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
  });
  expect(await slept).toBeLessThan(50);
});
