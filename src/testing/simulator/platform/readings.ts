// Diverts what a program can read from the platform: the time, random numbers and abort signals.

import { isNativeCode } from "./promises.js";
import { divert, overlay, replace, simulating, type Undo } from "./patch.js";

/** Code often takes 0 for "never", so `performance.now()` does not start there. */
const PERFORMANCE_START = 1000;

const time = () => Math.floor(simulating()!.clock.now());

const virtualDate = (Original: DateConstructor) =>
  new Proxy(Original, {
    construct: (_, args: unknown[], target): object =>
      Reflect.construct(
        Original,
        args.length === 0 && simulating() ? [time()] : args,
        target,
      ) as Date,
    apply: () => (simulating() ? String(new Original(time())) : Original()),
  });

/** These change nothing. They tell a partial-order search which steps depend on an abort. */
function patchSignals(): Undo[] {
  const reads = ["aborted", "reason"].flatMap((key) => {
    const { get } = (Object.getOwnPropertyDescriptor(AbortSignal.prototype, key) ?? {}) as {
      get?: () => unknown;
    };
    function read(this: AbortSignal): unknown {
      simulating()?.touch(this, "open");
      return get!.call(this);
    }
    return get ? [replace(AbortSignal.prototype, key, { get: read })] : [];
  });
  return [
    ...reads,
    divert(AbortSignal.prototype, "throwIfAborted", ({ simulation, self, proceed }) => {
      simulation.touch(self as AbortSignal, "open");
      return proceed();
    }),
    divert(AbortController.prototype, "abort", ({ simulation, self, proceed }) => {
      simulation.touch((self as AbortController).signal, "close");
      return proceed();
    }),
    divert(AbortSignal, "any", ({ simulation, args, proceed }) => {
      const signal = proceed();
      simulation.footprints?.followed(args[0] as AbortSignal[]);
      return signal;
    }),
  ];
}

export function patchReadings(): Undo[] {
  return [
    divert(Date, "now", time),
    overlay(globalThis, "Date", virtualDate),
    ...patchSignals(),
    divert(
      performance,
      "now",
      ({ simulation }) => PERFORMANCE_START + simulation.clock.monotonic(),
    ),
    // A test that has replaced Math.random wants its own numbers.
    divert(Math, "random", ({ simulation }) => simulation.random(), isNativeCode),
  ];
}
