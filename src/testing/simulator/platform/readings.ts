// Diverts what a program can read from the platform: the time, random numbers and abort signals.

import type { Clock } from "../../../runtime/clock.js";
import { divert, isInside, overlay, replace, type Undo } from "./patch.js";

export interface Readings {
  readonly clock: Clock;
  random(): number;
  /** These two tell a partial-order search which steps depend on an abort. */
  touch(signal: AbortSignal, access: "open" | "close"): void;
  followed(signals: AbortSignal[]): void;
}

/** Code often takes 0 for "never", so `performance.now()` does not start there. */
const PERFORMANCE_START = 1000;

const isNativeCode = (fn: unknown) =>
  /\{\s*\[native code\]\s*\}\s*$/.test(Function.prototype.toString.call(fn));

export function patchReadings(readings: () => Readings): Undo[] {
  const time = () => Math.floor(readings().clock.now());
  const virtualDate = (Original: DateConstructor) =>
    new Proxy(Original, {
      construct: (_, args: unknown[], target): object =>
        Reflect.construct(
          Original,
          args.length === 0 && isInside() ? [time()] : args,
          target,
        ) as Date,
      apply: () => (isInside() ? String(new Original(time())) : Original()),
    });
  return [
    divert(Date, "now", time),
    overlay(globalThis, "Date", virtualDate),
    divert(performance, "now", () => PERFORMANCE_START + readings().clock.monotonic()),
    // A test that has replaced Math.random wants its own numbers.
    divert(Math, "random", () => readings().random(), isNativeCode),
    ...patchSignals(readings),
  ];
}

function patchSignals(readings: () => Readings): Undo[] {
  const reads = ["aborted", "reason"].flatMap((key) => {
    const { get } = (Object.getOwnPropertyDescriptor(AbortSignal.prototype, key) ?? {}) as {
      get?: () => unknown;
    };
    function read(this: AbortSignal): unknown {
      if (isInside()) readings().touch(this, "open");
      return get!.call(this);
    }
    return get ? [replace(AbortSignal.prototype, key, { get: read })] : [];
  });
  return [
    ...reads,
    divert(AbortSignal.prototype, "throwIfAborted", ({ self, proceed }) => {
      readings().touch(self as AbortSignal, "open");
      return proceed();
    }),
    divert(AbortController.prototype, "abort", ({ self, proceed }) => {
      readings().touch((self as AbortController).signal, "close");
      return proceed();
    }),
    divert(AbortSignal, "any", ({ args, proceed }) => {
      const signal = proceed();
      readings().followed(args[0] as AbortSignal[]);
      return signal;
    }),
  ];
}
