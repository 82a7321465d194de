import { AsyncLocalStorage } from "node:async_hooks";
import { Cond, ErrGroup, Mutex, Once, onceValue, PanicError, RWMutex, Semaphore } from "gochan";
import { describe, expect, test, vi } from "vitest";
import { idle, states, track } from "../support/idle.js";
import { range, throws } from "../support/values.js";

describe("Mutex", () => {
  test("passes the lock on in order, and tryLock cannot barge", async () => {
    const mu = new Mutex();
    const locks = range(3).map(() => track(mu.lock()));
    mu.unlock();
    expect([mu.tryLock(), await states(...locks)]).toEqual([false, "resolved resolved pending"]);
  });

  test("withLock returns fn's result, and unlocks if it throws", async () => {
    const mu = new Mutex();
    expect(await mu.withLock(async () => 5)).toBe(5);
    await expect(mu.withLock(throws("no"))).rejects.toBe("no");
    await expect(mu.withLock(5)).rejects.toThrow("fn must be a function");
    expect(() => mu.unlock()).toThrow(new PanicError("sync: unlock of unlocked mutex"));
  });
});

describe("RWMutex", () => {
  test("readers share, and a waiting writer holds back new ones", async () => {
    const mu = new RWMutex();
    const locks = [mu.rLock(), mu.rLock(), mu.lock(), mu.rLock(), mu.rLock()].map(track);
    expect([mu.tryRLock(), mu.tryLock()]).toEqual([false, false]);
    expect(await states(...locks)).toBe("resolved resolved pending pending pending");
    mu.rUnlock();
    mu.rUnlock();
    expect(await states(...locks.slice(2))).toBe("resolved pending pending");
    mu.unlock();
    expect(await states(...locks.slice(3))).toBe("resolved resolved");
  });

  test("a writer that gives up lets the readers behind it in", async () => {
    const [mu, controller] = [new RWMutex(), new AbortController()];
    const locks = [mu.rLock(), mu.lock(controller), mu.rLock()].map(track);
    controller.abort();
    expect(await states(...locks)).toBe("resolved rejected resolved");
  });

  test("unlocking the wrong side panics", () => {
    const mu = new RWMutex();
    mu.tryRLock();
    expect(() => mu.unlock()).toThrow("sync: Unlock of unlocked RWMutex");
    mu.rUnlock();
    expect(() => mu.rUnlock()).toThrow("sync: RUnlock of unlocked RWMutex");
    mu.tryLock();
    expect(() => mu.rUnlock()).toThrow(PanicError);
  });
});

describe("Semaphore", () => {
  test("a small request waits behind a large one, and one abort grants nothing to its own", async () => {
    const [sem, controller] = [new Semaphore(3), new AbortController()];
    const all = [
      sem.acquire(2),
      sem.acquire(3, controller),
      sem.acquire(1, controller),
      sem.acquire(),
    ].map(track);
    expect(await states(...all)).toBe("resolved pending pending pending");
    controller.abort();
    expect(await states(...all)).toBe("resolved rejected rejected resolved");
  });

  test("refuses what could only hang, and a release of more than is held", async () => {
    const sem = new Semaphore(2);
    for (const n of [1.5, NaN, -1]) expect(() => new Semaphore(n)).toThrow(RangeError);
    for (const n of [3, 0.5, -1]) await expect(sem.acquire(n)).rejects.toThrow(RangeError);
    expect([sem.tryAcquire(3), sem.tryAcquire()]).toEqual([false, true]);
    expect(() => sem.release(2)).toThrow(new PanicError("semaphore: released more than held"));
  });
});

describe("Cond", () => {
  test("signal wakes the first waiter, broadcast the rest, and neither is remembered", async () => {
    const mu = new Mutex();
    const cond = new Cond(mu);
    cond.signal();
    const waits = range(3).map(() => track(mu.withLock(() => cond.wait())));
    expect(await states(...waits)).toBe("pending pending pending");
    cond.signal();
    expect(await states(...waits)).toBe("resolved pending pending");
    cond.broadcast();
    expect(await states(...waits)).toBe("resolved resolved resolved");
  });

  test("an aborted wait retakes the lock before it rejects", async () => {
    const [mu, controller] = [new Mutex(), new AbortController()];
    mu.tryLock();
    const wait = track(new Cond(mu).wait(controller));
    mu.tryLock();
    controller.abort();
    expect(await states(wait)).toBe("pending");
    mu.unlock();
    expect([await states(wait), mu.tryLock()]).toEqual(["rejected", false]);
  });

  test("needs a lock, and that it be held", async () => {
    expect(() => new Cond()).toThrow("l must be a Locker");
    await expect(new Cond(new Mutex()).wait()).rejects.toThrow(PanicError);
  });
});

test("Once reports a failure to the first caller alone, and never runs again", async () => {
  const [once, later] = [new Once(), vi.fn()];
  const calls = [once.do(async () => throws("no")()), once.do(later)].map(track);
  expect(await states(...calls)).toBe("rejected resolved");
  await once.do(later);
  expect(later).not.toHaveBeenCalled();
});

test("queued work keeps its caller's AsyncLocalStorage context", async () => {
  const storage = new AsyncLocalStorage();
  const [mu, rw, group] = [new Mutex(), new RWMutex(), new ErrGroup()];
  group.setLimit(1);
  for (const queue of [(fn) => mu.withLock(fn), (fn) => rw.withLock(fn), (fn) => group.go(fn)]) {
    const seen = [];
    for (const id of range(3)) storage.run(id, () => queue(() => seen.push(storage.getStore())));
    await idle();
    expect(seen).toEqual([0, 1, 2]);
  }
});

test("rLocker takes read locks", async () => {
  const rw = new RWMutex();
  const reader = rw.rLocker();
  await reader.lock();
  await reader.lock();
  reader.unlock();
  expect(rw.tryLock()).toBe(false);
  reader.unlock();
  expect(rw.tryLock()).toBe(true);
});

test("onceValue gives every caller the one result, and an abort withdraws only its caller", async () => {
  const [results, controller] = [Promise.resolve(7), new AbortController()];
  let calls = 0;
  const get = onceValue(() => (calls++, results));
  await expect(get({ signal: AbortSignal.abort("early") })).rejects.toBe("early");
  expect(calls).toBe(0);
  const first = get(controller).catch((reason) => reason);
  controller.abort("gave up");
  expect([await first, await get(), await get(), calls]).toEqual(["gave up", 7, 7, 1]);
});

test("onceValue gives every caller the one error", async () => {
  let calls = 0;
  const get = onceValue(() => Promise.reject(++calls));
  const outcomes = await Promise.allSettled([get(), get()]);
  expect(outcomes.map(({ reason }) => reason)).toEqual([1, 1]);
  await expect(get()).rejects.toBe(1);
});
