// Diverts the functions that set and clear the platform's callbacks.

import { PlainTimer } from "../callbacks.js";
import { realProcess } from "../host.js";
import { type Call, divert, type Undo } from "./patch.js";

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

const setTimer = (kind: "timeout" | "interval" | "immediate") =>
  withCallback(({ simulation: { callbacks } }, callback, args) => {
    const delay = kind === "immediate" ? undefined : delayOf(args.shift());
    const fire = callbacks.bind(() => callback.apply(timer, args));
    const timer: PlainTimer = callbacks.set(fire, delay, kind === "interval");
    return givesObjects ? timer : timer.id;
  });

function clear({ simulation, args: [handle], proceed }: Call): void {
  const byId =
    typeof handle === "object" ? undefined : simulation.callbacks.armed.get(Number(handle));
  const timer = handle instanceof PlainTimer ? handle : byId;
  if (timer) timer.close();
  else proceed();
}

const enqueue = (kind: "tick" | "microtask") =>
  withCallback(({ simulation: { callbacks } }, callback, args) =>
    callbacks[kind](callbacks.bind(() => callback(...args))),
  );

function timeoutSignal({ simulation: { callbacks }, args: [ms], proceed }: Call): unknown {
  if (typeof ms !== "number" || !(ms >= 0)) return proceed();
  const controller = new AbortController();
  const reason = () => new DOMException("The operation was aborted due to timeout", "TimeoutError");
  callbacks.set(
    callbacks.bind(() => controller.abort(reason())),
    delayOf(ms),
  );
  return controller.signal;
}

export function patchTimers(): Undo[] {
  const { process, AbortSignal } = globalThis as Partial<typeof globalThis>;
  return [
    divert(globalThis, "setTimeout", setTimer("timeout")),
    divert(globalThis, "setInterval", setTimer("interval")),
    divert(globalThis, "setImmediate", setTimer("immediate")),
    ...["clearTimeout", "clearInterval", "clearImmediate"].map((key) =>
      divert(globalThis, key, clear),
    ),
    divert(globalThis, "queueMicrotask", enqueue("microtask")),
    ...[...new Set([process, realProcess])].map((each) =>
      divert(each, "nextTick", enqueue("tick")),
    ),
    divert(AbortSignal, "timeout", timeoutSignal),
  ];
}
