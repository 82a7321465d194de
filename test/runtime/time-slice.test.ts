// Work is counted, not timed: each goroutine moves a stand-in for the clock on by a millisecond.
import { Chan, go, gosched, RWMutex, sleep, WaitGroup } from "gochan";
import { afterEach, expect, test, vi } from "vitest";
import { urgently } from "../../src/runtime/time-slice.js";
import { idle } from "../support/idle.js";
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
