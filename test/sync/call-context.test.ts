import { getEventListeners } from "node:events";
import { background, Chan, pipe, split, splitSlice, withCancel } from "gochan";
import { describe, expect, test } from "vitest";
import { collectUntil } from "../debug/support.js";
import { idle, states, track } from "../support/idle.js";
import { heapUsed } from "../support/memory.js";
import { chanOf, collect, range } from "../support/values.js";

/** Each calls `fn` on every job, on one worker. */
const runners = Object.entries({
  pipe: (ctx, jobs, fn) => pipe(ctx, jobs).forEach(fn),
  split: (ctx, jobs, fn) => collect(split(ctx, chanOf(jobs), [fn])[0]),
  splitSlice: (ctx, jobs, fn) => splitSlice(ctx, jobs, [fn]),
});

describe.each(runners)("in %s, a call's signal", (_, run) => {
  /** Calls `first` on one job, and then stays in a second call until it is cancelled. */
  async function afterCall(first) {
    const [ctx, cancel] = withCancel(background());
    const running = run(ctx, [0, 1], (n, own) => (n === 0 ? void first(own) : own.done.recv()));
    await idle();
    await heapUsed();
    return () => (cancel(), running.catch(() => {}));
  }

  test("has none of the listeners that earlier calls left", async () => {
    const counts = [];
    await run(background(), range(20), (_, ctx) => {
      ctx.signal.addEventListener("abort", () => {});
      counts.push(getEventListeners(ctx.signal, "abort").length);
    });
    expect(counts).toEqual(range(20).fill(1));
  });

  test("is freed while the run goes on, once a request that used it has been", async () => {
    let signal;
    const stop = await afterCall((own) => {
      new Request("http://localhost/", own);
      signal = new WeakRef(own.signal);
    });
    await collectUntil(() => !signal.deref());
    await stop();
  });

  test("outlasts the call for whoever holds it, and so does a wait on its context", async () => {
    let signal, wait;
    const stop = await afterCall((own) => {
      [signal, wait] = [own.signal, track(new Chan().recv(own))];
    });
    expect([signal.aborted, await states(wait)]).toEqual([false, "pending"]);
    await stop();
    expect([signal.reason.name, await states(wait)]).toEqual(["CanceledError", "rejected"]);
  });

  test("aborts a running call that nothing else refers to", async () => {
    const [ctx, cancel] = withCancel(background());
    let heard;
    run(ctx, [0], (_, { signal }) => {
      signal.addEventListener("abort", () => (heard = signal.reason));
      return new Promise(() => {});
    }).catch(() => {});
    await heapUsed();
    await heapUsed();
    cancel();
    expect(heard).toBe(ctx.err());
  });
});
