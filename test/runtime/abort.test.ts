import { getEventListeners } from "node:events";
import {
  background,
  Chan,
  Cond,
  ErrGroup,
  Mutex,
  Once,
  RWMutex,
  select,
  Semaphore,
  sendCase,
  sleep,
  Splitter,
  WaitGroup,
  withCancel,
  withSignal,
} from "gochan";
import { describe, expect, test } from "vitest";
import { parked, states, track } from "../support/idle.js";
import { script } from "../support/process.js";
import { range } from "../support/values.js";

const listeners = (signal) => getEventListeners(signal, "abort").length;

function given(subject, prepare) {
  prepare(subject);
  return subject;
}
const never = () => new Promise(() => {});
const locked = (mutex) => given(mutex, () => mutex.tryLock());
const fullGroup = () => given(new ErrGroup(), (group) => [group.setLimit(1), group.tryGo(never)]);

/** Every kind of wait, each set up so that it blocks. */
const waits = {
  send: (o) => new Chan().send(1, o),
  recv: (o) => new Chan().recv(o),
  select: (o) => select([new Chan(), sendCase(new Chan(), 1)], o),
  "empty select": (o) => select({}, o),
  sleep: (o) => sleep(1e9, o),
  sendAll: (o) => new Chan().sendAll([1], o),
  "sendAll from a silent source": (o) => new Chan().sendAll(new Chan(), o),
  recvMany: (o) => new Chan().recvMany(5, o),
  "WaitGroup.wait": (o) => given(new WaitGroup(), (wg) => wg.add()).wait(o),
  "Mutex.lock": (o) => locked(new Mutex()).lock(o),
  "Mutex.withLock": (o) => locked(new Mutex()).withLock(() => {}, o),
  "RWMutex.lock": (o) => locked(new RWMutex()).lock(o),
  "RWMutex.withRLock": (o) => locked(new RWMutex()).withRLock(() => {}, o),
  "Semaphore.acquire": (o) => given(new Semaphore(1), (s) => s.tryAcquire()).acquire(1, o),
  "Cond.wait": (o) => new Cond(locked(new Mutex())).wait(o),
  "Once.do": (o) => given(new Once(), (once) => once.do(never)).do(never, o),
  "ErrGroup.go": (o) => fullGroup().go(never, o),
  "ErrGroup.wait": (o) => fullGroup().wait(o),
  "Splitter.submit": (o) =>
    given(new Splitter(background(), [never], { jobCapacity: 0 }), (s) => s.submit(0)).submit(1, o),
};

describe.each(Object.entries(waits))("%s", (_, wait) => {
  test("rejects with the reason, and many waits share one listener", async () => {
    const controller = new AbortController();
    const all = range(50).map(() => track(wait({ signal: controller.signal })));
    expect([await states(all[0]), listeners(controller.signal)]).toEqual(["pending", 1]);
    controller.abort("why");
    await states();
    expect(all).toEqual(all.map(() => ({ state: "rejected", value: "why" })));
    expect(listeners(controller.signal)).toBe(0);
  });

  test("rejects if the signal is already aborted", () =>
    expect(wait({ signal: AbortSignal.abort("why") })).rejects.toBe("why"));

  test("rejects wrong options, and does not throw", async () => {
    await expect(wait(new AbortController().signal)).rejects.toThrow("not the signal itself");
    await expect(wait({ signal: 1 })).rejects.toThrow("options.signal must be an AbortSignal");
    await expect(wait(100)).rejects.toThrow("options must be an object");
  });
});

test("an aborted signal stops an operation that was ready", async () => {
  const ch = new Chan(2);
  ch.trySend(1);
  const o = { signal: AbortSignal.abort() };
  const all = [ch.send(2, o), ch.recv(o), select({ ch, default: true }, o)].map(track);
  expect([await states(...all), ch.len]).toEqual(["rejected rejected rejected", 1]);
});

test("an aborted receive swallows nothing, and an aborted send delivers nothing", async () => {
  const [a, b, controller] = [new Chan(), new Chan(), new AbortController()];
  const all = [a.recv(controller), select({ a }, controller), b.send(1, controller)].map(track);
  controller.abort();
  expect([a.trySend(1), b.tryRecv(), parked(a, b)]).toEqual([false, undefined, 0]);
  expect(await states(...all)).toBe("rejected rejected rejected");
});

test("an operation that has happened is not undone by an abort in the same tick", async () => {
  const [ch, controller] = [new Chan(), new AbortController()];
  const received = ch.recv(controller);
  ch.trySend(1);
  expect(listeners(controller.signal)).toBe(0);
  controller.abort();
  expect(await received).toEqual([1, true]);
});

describe("an abort is atomic", () => {
  const families = {
    "children of one context"() {
      const [parent, cancel] = withCancel(background());
      return [withCancel(parent)[0], withCancel(parent)[0], cancel];
    },
    "contexts that follow one signal"() {
      const controller = new AbortController();
      const follower = () => withSignal(background(), controller.signal)[0];
      return [follower(), follower(), () => controller.abort()];
    },
    "a context and one that follows its signal"() {
      const [a, cancel] = withCancel(background());
      return [a, withSignal(background(), a.signal)[0], cancel];
    },
  };

  describe.each(Object.entries(families))("across %s", (_, family) => {
    test("so the second in line does not get what the first gives up", async () => {
      const [a, b, cancel] = family();
      const [s, rw] = [new Semaphore(2), new RWMutex()];
      s.tryAcquire();
      rw.tryRLock();
      const all = [s.acquire(2, a), s.acquire(1, b), rw.lock(a), rw.rLock(b)].map(track);
      const bystander = track(s.acquire(1));
      cancel();
      expect(await states(...all, bystander)).toBe("rejected rejected rejected rejected resolved");
      expect(all[1].value).toBe(b.err());
    });

    test("so a listener can neither complete a cancelled wait nor begin one", async () => {
      const [a, b, cancel] = family();
      const [ch, options] = [new Chan(1), { signal: b.signal }];
      const all = [track(ch.recv(b))];
      a.signal.addEventListener("abort", () => {
        ch.trySend(1);
        all.push(track(ch.recv(options)));
      });
      cancel();
      expect([await states(...all), ch.len]).toEqual(["rejected rejected", 1]);
    });
  });
});

test("a listener that stops the event does not keep a wait from its abort", async () => {
  const [mu, controller] = [locked(new Mutex()), new AbortController()];
  controller.signal.addEventListener("abort", (event) => event.stopImmediatePropagation());
  const all = [mu.lock(controller), mu.lock()].map(track);
  controller.abort();
  mu.unlock();
  expect(await states(...all)).toBe("rejected resolved");
});

test("nor does it on a host that is not Node", () => {
  const { stdout } = script(`
    process.versions.bun = "1";
    const { Chan } = await import("gochan");
    const controller = new AbortController();
    controller.signal.addEventListener("abort", (event) => event.stopImmediatePropagation());
    new Chan().recv(controller).catch(console.log);
    controller.abort("why");`);
  expect(stdout).toBe("why\n");
});

test("a chain of contexts that follow each other's signals may be of any length", () => {
  const [first, cancel] = withCancel(background());
  let ctx = first;
  for (let i = 0; i < 10_000; i++) [ctx] = withSignal(background(), ctx.signal);
  const { signal } = ctx;
  cancel();
  expect([ctx.err().name, signal.aborted]).toEqual(["CanceledError", true]);
});

test("a signal needs neither throwIfAborted nor a reason", async () => {
  const signal = Object.assign(new EventTarget(), { aborted: false });
  const received = new Chan().recv({ signal });
  signal.aborted = true;
  signal.dispatchEvent(new Event("abort"));
  await expect(received).rejects.toHaveProperty("name", "AbortError");
  await expect(sleep(1, { signal })).rejects.toHaveProperty("name", "AbortError");
});
