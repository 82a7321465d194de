import { getEventListeners } from "node:events";
import {
  afterCancel,
  background,
  CanceledError,
  Chan,
  DeadlineExceededError,
  notifyContext,
  now,
  withCancel,
  withDeadline,
  withoutCancel,
  withSignal,
  withTimeout,
  withValue,
} from "gochan";
import { afterEach, describe, expect, test, vi } from "vitest";
import { idle } from "../support/idle.js";
import { FLAT, retainedBy } from "../support/memory.js";
import { node, script } from "../support/process.js";
import { range } from "../support/values.js";

afterEach(() => vi.useRealTimers());

test("cancelling flows down, never up, and only the first cause counts", () => {
  const [parent] = withCancel(background());
  const [ctx, cancel] = withCancel(parent);
  const [child] = withTimeout(withValue(ctx, "k", 1), 1e6);
  const { signal, done } = child;
  cancel("why");
  cancel("again");
  for (const ended of [ctx, child, withCancel(child)[0]]) {
    expect(ended.err()).toBeInstanceOf(CanceledError);
    expect([ended.cause(), ended.done.tryRecv()]).toEqual(["why", [undefined, false]]);
    expect(ended.signal.reason).toBe(ctx.err());
  }
  expect([signal.aborted, done.tryRecv()[1]]).toEqual([true, false]);
  expect([parent.err(), parent.cause(), parent.done.tryRecv()]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

test("a context is the options of a wait, and its cause defaults to its error", async () => {
  const [ctx, cancel] = withCancel(background());
  const received = new Chan().recv(ctx);
  cancel();
  await expect(received).rejects.toBe(ctx.cause());
  expect(ctx.cause()).toBe(ctx.err());
});

test("an abort listener sees the whole subtree cancelled", () => {
  const [ctx, cancel] = withCancel(background());
  const [child] = withCancel(ctx);
  let seen;
  ctx.signal.addEventListener("abort", () => (seen = child.err()));
  cancel();
  expect(seen).toBeInstanceOf(CanceledError);
});

test("the earlier deadline wins, a past one ends at once, and cancel frees the timer", () => {
  vi.useFakeTimers({ now: 1000 });
  const [parent] = withTimeout(background(), 100);
  const [child] = withDeadline(parent, now() + 500);
  const [, cancel] = withTimeout(parent, 50);
  cancel();
  expect([child.deadline, vi.getTimerCount()]).toEqual([1100, 2]);
  expect(withDeadline(parent, 1000)[0].err()).toBeInstanceOf(DeadlineExceededError);
  vi.advanceTimersByTime(99);
  expect(child.err()).toBeUndefined();
  vi.advanceTimersByTime(1);
  expect(child.err()).toEqual(new DeadlineExceededError());
});

test("a deadline fires, and holds the process, when only its signal is held", () => {
  const code = `
    import { background, withCancel, withTimeout } from "gochan";
    withCancel(withTimeout(background(), 50)[0])[0].signal.onabort = (e) => console.log(e.target.reason.name);
    setImmediate(gc);
  `;
  expect(node(["--expose-gc", "--input-type=module", "-e", code]).stdout).toBe(
    "DeadlineExceededError\n",
  );
});

test("withSignal follows a signal through one listener, and lets go of it", () => {
  const controller = new AbortController();
  const listeners = () => getEventListeners(controller.signal, "abort").length;
  const [parent, cancel] = withCancel(background());
  range(20).forEach(() => withSignal(parent, controller.signal));
  expect(listeners()).toBe(1);
  cancel();
  expect(listeners()).toBe(0);
  const [before] = withSignal(background(), controller.signal);
  controller.abort("why");
  const [after] = withSignal(background(), controller.signal);
  expect([before.cause(), after.cause(), listeners()]).toEqual(["why", "why", 0]);
});

test("the nearest value wins, and withoutCancel keeps values alone", () => {
  const [ctx, cancel] = withTimeout(withValue(withValue(background(), "a", 1), "b", 2), 1e6);
  const free = withoutCancel(withValue(ctx, "a", undefined));
  cancel();
  expect([ctx.value("a"), free.value("a"), free.value("b"), free.value("c")]).toEqual([
    1,
    undefined,
    2,
    undefined,
  ]);
  expect([free.err(), free.deadline, free.signal.aborted]).toEqual([undefined, undefined, false]);
});

test("depth is no limit", () => {
  const [root, cancel] = withCancel(withValue(background(), "top", 1));
  let ctx = root;
  for (let i = 0; i < 200_000; i++) ctx = withValue(withCancel(ctx)[0], i, i);
  cancel();
  expect([ctx.err(), ctx.value("top")]).toEqual([root.err(), 1]);
});

test("long-lived roots stay flat in memory", async () => {
  const [root, cancel] = withCancel(background());
  const retained = await retainedBy(() => {
    for (let i = 0; i < 100_000; i++) {
      withTimeout(root, 1e6)[1]();
      withCancel(background());
    }
  });
  cancel();
  expect(retained).toBeLessThan(FLAT);
});

test("wrong arguments are refused", () => {
  expect(() => withCancel()).toThrow("the context must be background() or one derived from it");
  expect(() => withCancel(withCancel(background()))).toThrow("got an array");
  expect(() => withTimeout(background(), NaN)).toThrow(RangeError);
  expect(() => withDeadline(background(), new Date())).toThrow(TypeError);
  expect(() => withSignal(background(), new AbortController())).toThrow(
    "signal must be an AbortSignal",
  );
  expect(() => withValue(background(), null, 1)).toThrow("nil key");
});

test("a timeout does not depend on the time of day", () => {
  vi.useFakeTimers();
  const [parent] = withTimeout(background(), 2000);
  vi.setSystemTime(Date.now() + 60_000);
  const [ctx] = withTimeout(parent, 10);
  vi.advanceTimersByTime(10);
  expect([ctx.err()?.name, parent.err()]).toEqual(["DeadlineExceededError", undefined]);
});

test("a null cause is no cause", () => {
  const [ctx, cancel] = withCancel(background());
  cancel(null);
  expect([ctx.cause() === ctx.err(), "cause" in ctx.err()]).toEqual([true, false]);
});

test("a deadline's cause counts only if the time runs out", () => {
  const [late] = withDeadline(background(), 0, { cause: "slow" });
  expect([late.err().name, late.cause()]).toEqual(["DeadlineExceededError", "slow"]);
  const [ctx, cancel] = withTimeout(background(), 1e6, { cause: "slow" });
  cancel();
  expect(ctx.cause()).toBeInstanceOf(CanceledError);
});

test("using calls a cancel at the end of its block", () => {
  const [ctx, cancel] = withTimeout(background(), 1e6);
  {
    using deferred = cancel;
    expect([deferred, ctx.err()]).toEqual([cancel, undefined]);
  }
  expect(ctx.cause()).toBeInstanceOf(CanceledError);
});

test("afterCancel starts a goroutine once, unless it is stopped first", async () => {
  const [[ctx, cancel], log] = [withCancel(background()), []];
  const [kept, stopped] = ["kept", "stopped"].map((name) => afterCancel(ctx, () => log.push(name)));
  expect([stopped(), stopped()]).toEqual([true, false]);
  cancel();
  const late = afterCancel(ctx, () => log.push("late"));
  expect([kept(), late(), log.length]).toEqual([false, false, 0]);
  await idle();
  expect(log).toEqual(["kept", "late"]);
});

describe("notifyContext", () => {
  /** Runs `code` once a SIGINT has ended the context. The sleeps only keep the process alive. */
  const afterSignal = (code, before = "") =>
    script(`
      import { background, gosched, notifyContext, sleep } from "gochan";
      const [ctx, stop] = notifyContext(background());
      ${before}
      process.kill(process.pid, "SIGINT");
      await sleep(30_000, ctx).catch(() => console.log(ctx.cause().signal));
      ${code}`);

  test("ends at the first signal, and another kind ends the process", () => {
    const { stdout, signal } = afterSignal(
      `process.kill(process.pid, "SIGTERM"); await sleep(30_000);`,
    );
    expect([stdout, signal]).toEqual(["SIGINT\n", "SIGTERM"]);
  });

  test("outlives an echo and a listener like signal-exit's, but not a later Ctrl-C", () => {
    const signalExit = `process.on("SIGINT", function last() {
      if (process.listenerCount("SIGINT") > 1) return;
      process.off("SIGINT", last).kill(process.pid, "SIGINT");
    });`;
    const { stdout, signal } = afterSignal(
      `stop();
      await gosched();
      process.kill(process.pid, "SIGINT");
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300); // the echo is heard late
      while (process.listenerCount("SIGINT") > 1) await gosched();
      await gosched();
      console.log("cleaned up");
      process.kill(process.pid, "SIGINT");
      await sleep(30_000);`,
      signalExit,
    );
    expect([stdout, signal]).toEqual(["SIGINT\ncleaned up\n", "SIGINT"]);
  });
});

test("notifyContext stops listening when cancelled, and refuses what is no signal", () => {
  const [parent, cancel] = withCancel(background());
  notifyContext(parent, "SIGUSR2");
  const during = process.listenerCount("SIGUSR2");
  cancel();
  expect(process.listenerCount("SIGUSR2")).toBe(during - 1);
  for (const name of ["INT", "SIGKILL", "exit", ["SIGINT"]]) {
    expect(() => notifyContext(background(), name)).toThrow("signals[0] must be a signal");
  }
});
