// Diverts what a program can read from the platform: the time, random numbers and abort signals.

import { isInside } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import { seeded } from "../core/schedule.js";
import { divert, overlay, replace, type Undo } from "./patch.js";

const RANDOM = { kind: "Math.random" };
const SEEDS = 2 ** 20;
const dice = new WeakMap<Execution, ReturnType<typeof seeded>>();

/** The seed is one of the schedule's choices, so a schedule alone replays the numbers. */
function random(run: Execution): number {
  run.assumed.add("random");
  run.context.scheduler!.touch(RANDOM, "write");
  if (!dice.has(run)) dice.set(run, seeded(run.choices.pick(SEEDS, "seed")));
  return dice.get(run)!.pick(2 ** 32) / 2 ** 32;
}

/** Code often takes 0 for "never", so `performance.now()` does not start there. */
const PERFORMANCE_START = 1000;

const isNativeCode = (fn: unknown) =>
  /\{\s*\[native code\]\s*\}\s*$/.test(Function.prototype.toString.call(fn));

export function patchReadings(running: () => Execution): Undo[] {
  const time = () => Math.floor(running().clock.now());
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
    divert(performance, "now", () => PERFORMANCE_START + running().clock.monotonic()),
    // A test that has replaced Math.random wants its own numbers.
    divert(Math, "random", () => random(running()), isNativeCode),
    ...patchSignals(running),
  ];
}

/** These tell a partial-order search which steps depend on an abort. */
function patchSignals(running: () => Execution): Undo[] {
  const reads = ["aborted", "reason"].flatMap((key) => {
    const { get } = (Object.getOwnPropertyDescriptor(AbortSignal.prototype, key) ?? {}) as {
      get?: () => unknown;
    };
    function read(this: AbortSignal): unknown {
      if (isInside()) running().context.scheduler!.touch(this, "open");
      return get!.call(this);
    }
    return get ? [replace(AbortSignal.prototype, key, { get: read })] : [];
  });
  return [
    ...reads,
    divert(AbortSignal.prototype, "throwIfAborted", ({ self, proceed }) => {
      running().context.scheduler!.touch(self as AbortSignal, "open");
      return proceed();
    }),
    divert(AbortController.prototype, "abort", ({ self, proceed }) => {
      running().context.scheduler!.touch((self as AbortController).signal, "close");
      return proceed();
    }),
    divert(AbortSignal, "any", ({ args, proceed }) => {
      const signal = proceed();
      running().observer?.followed(args[0] as AbortSignal[]);
      return signal;
    }),
  ];
}
