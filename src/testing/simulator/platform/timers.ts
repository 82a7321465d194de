// Diverts the functions that set and clear the platform's callbacks.

import { Stack, TOP_FRAMES } from "../../../trace/stack.js";
import { isInside } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import { hasHooks, realProcess } from "../host/real.js";
import { adoptKeptTimers } from "./kept-timers.js";
import { type Call, divert, type Undo } from "./patch.js";
import { PlainTimer, type TimerKeeper } from "./plain-timer.js";
import { isSpinning } from "./spins.js";

const LONGEST_DELAY = 2 ** 31 - 1;
const givesObjects = "setImmediate" in globalThis && !("document" in globalThis);

/** As in Node, a delay that is out of range is 1 ms. */
function delayOf(given: unknown): number {
  const ms = Number(given);
  return ms >= 1 && ms <= LONGEST_DELAY ? Math.trunc(ms) : 1;
}

type Callback = (...args: unknown[]) => unknown;

/** A call that has no callback goes to the platform, which knows what to say about that. */
function withCallback(fn: (call: Call, callback: Callback, rest: unknown[]) => unknown) {
  return (call: Call) => {
    const [callback, ...rest] = call.args;
    return typeof callback === "function" ? fn(call, callback as Callback, rest) : call.proceed();
  };
}

export function patchTimers(running: () => Execution & { timers: TimerKeeper }): Undo[] {
  const keeper = () => running().timers;

  function set(
    fn: () => unknown,
    delay: number | undefined,
    repeats: boolean,
    entry: object,
    asked?: PlainTimer["asked"],
  ) {
    adoptKeptTimers(); // those were set first
    const timer = new PlainTimer(
      keeper(),
      keeper().bind(fn),
      delay,
      repeats,
      new Stack(TOP_FRAMES, entry),
    );
    return Object.assign(timer, { asked }).refresh();
  }

  const setTimer = (kind: "timeout" | "interval" | "immediate") =>
    withCallback(({ entry }, callback, args) => {
      const asked = { delay: args[0] };
      const delay = kind === "immediate" ? undefined : delayOf(args.shift());
      const fire = () => callback.apply(timer, args);
      const timer: PlainTimer = set(fire, delay, kind === "interval", entry, asked);
      return givesObjects ? timer : timer.id;
    });

  function clear({ args: [handle], proceed }: Call): void {
    const byId = typeof handle === "object" ? undefined : keeper().byId(Number(handle));
    const timer = handle instanceof PlainTimer ? handle : byId;
    if (timer) timer.close();
    else proceed();
  }

  /** The platform runs a tick or a microtask in its own order. */
  const enqueue = withCallback(({ args, entry, proceed }, callback) => {
    const run = running();
    if (isSpinning(run)) return;
    if (run.isAudited && !run.assumed.has("callbacks")) {
      if (new Stack(TOP_FRAMES, entry).author === "user") run.assumed.add("callbacks");
    }
    args[0] = (...given: unknown[]) => {
      if (!hasHooks) run.context.beginJob();
      try {
        callback(...given);
      } catch (error) {
        if (!isInside()) throw error;
        run.crash(error);
      }
    };
    return proceed();
  });

  function timeoutSignal({ args: [ms], proceed, entry }: Call): unknown {
    if (typeof ms !== "number" || !(ms >= 0)) return proceed();
    const controller = new AbortController();
    const message = "The operation was aborted due to timeout";
    const abort = () => controller.abort(new DOMException(message, "TimeoutError"));
    set(abort, delayOf(ms), false, entry);
    return controller.signal;
  }

  const { process, AbortSignal } = globalThis as Partial<typeof globalThis>;
  return [
    divert(globalThis, "setTimeout", setTimer("timeout")),
    divert(globalThis, "setInterval", setTimer("interval")),
    divert(globalThis, "setImmediate", setTimer("immediate")),
    ...["clearTimeout", "clearInterval", "clearImmediate"].map((key) =>
      divert(globalThis, key, clear),
    ),
    divert(globalThis, "queueMicrotask", enqueue),
    ...[...new Set([process, realProcess])].map((each) => divert(each, "nextTick", enqueue)),
    divert(AbortSignal, "timeout", timeoutSignal),
  ];
}
