// Diverts what a program can read from the platform: the time, random numbers and abort signals.

import { isFakeTimer } from "../../../runtime/host.js";
import { isInside } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import { realProcess } from "../host/real.js";
import {
  type Call,
  divert,
  divertExports,
  divertGetter,
  isNativeCode,
  overlay,
  replace,
  type Row,
  type Undo,
} from "./patch.js";
import { cryptoRows, random } from "./random.js";
import type { TestClock } from "./test-clock.js";

type Run = Execution & { readonly testClock: TestClock };

/** Code often takes 0 for "never", so `performance.now()` does not start there. */
const PERFORMANCE_START = 1000;

interface Instant {
  toZonedDateTimeISO(zone: unknown): Record<string, () => unknown>;
}
const { Temporal } = globalThis as {
  Temporal?: {
    Now: { timeZoneId(): string };
    Instant: { fromEpochMilliseconds(ms: number): Instant };
  };
};

export function patchReadings(running: () => Run): Undo[] {
  const date = () => (running().touched.add("date"), Math.floor(running().clock.now()));
  const sinceStart = () => (
    running().touched.add("clock"),
    PERFORMANCE_START + running().clock.monotonic()
  );
  const touch = (signal: unknown, access: "open" | "close") =>
    running().context.scheduler!.touch(signal as object, access);

  /** The call as it was meant, with an argument that the platform would otherwise take from its own clock. */
  const filling =
    (index: number, fill: (given: never) => unknown) =>
    ({ args, proceed }: Call) => {
      args[index] = fill(args[index] as never);
      return proceed();
    };
  const orNow = filling(0, (given) => given ?? date());
  const instant = () => Temporal!.Instant.fromEpochMilliseconds(date());
  const zoned = ({ args: [zone] }: Call) =>
    instant().toZonedDateTimeISO(zone ?? Temporal!.Now.timeZoneId());
  const untilNow = (start: string | object | undefined) =>
    typeof start !== "object"
      ? { start, end: sinceStart() }
      : "duration" in start && "start" in start
        ? start
        : { end: sinceStart(), ...start };
  const prototypes = { format: Intl.DateTimeFormat.prototype, signal: AbortSignal.prototype };

  // prettier-ignore
  const functions: Row[] = [
    [performance,       "mark",             filling(1, (options?: object) => ({ startTime: sinceStart(), ...options }))],
    [performance,       "measure",          (call) => (call.args[2] ? call.proceed() : filling(1, untilNow)(call))],
    [prototypes.format, "formatToParts",    orNow],
    [Temporal?.Now,     "instant",          instant],
    [Temporal?.Now,     "zonedDateTimeISO", zoned],
    [Temporal?.Now,     "plainDateTimeISO", (call) => zoned(call).toPlainDateTime!()],
    [Temporal?.Now,     "plainDateISO",     (call) => zoned(call).toPlainDate!()],
    [Temporal?.Now,     "plainTimeISO",     (call) => zoned(call).toPlainTime!()],
    // These stay real. Code keeps the values from before the run, and subtracts them.
    [realProcess?.hrtime, "bigint",         ({ proceed }) => (running().touched.add("hrtime"), proceed())],
    [realProcess,       "hrtime",           ({ proceed }) => (running().touched.add("hrtime"), proceed())],
    // These tell a partial-order search which steps depend on an abort.
    [prototypes.signal, "throwIfAborted",   ({ self, proceed }) => (touch(self, "open"), proceed())],
    [AbortController.prototype, "abort",    ({ self, proceed }) => (touch((self as AbortController).signal, "close"), proceed())],
    [AbortSignal,       "any",              ({ args, proceed }) => {
      const signal = proceed();
      running().observer?.followed(args[0] as AbortSignal[]);
      return signal;
    }],
  ];
  // prettier-ignore
  const getters: Row[] = [
    [performance,       "timeOrigin",       () => running().limits.startAt - PERFORMANCE_START],
    [prototypes.format, "format",           ({ proceed }) => {
      const format = proceed() as (date: unknown) => string;
      return (given?: unknown) => format(given ?? (isInside() ? date() : undefined));
    }],
    [prototypes.signal, "aborted",          ({ self, proceed }) => (touch(self, "open"), proceed())],
    [prototypes.signal, "reason",           ({ self, proceed }) => (touch(self, "open"), proceed())],
  ];

  return [
    ...functions.map((row) => divert(...row)),
    ...getters.map((row) => divertGetter(...row)),
    divert(performance, "now", (call) =>
      isFakeTimer(performance) ? running().testClock.read(call) : sinceStart(),
    ),
    // A test that has replaced Math.random wants its own numbers.
    divert(Math, "random", () => random(running()), isNativeCode),
    ...patchDate(running, date),
    ...divertExports(cryptoRows(running)),
  ];
}

/** A test that has replaced `Date`, or its `now`, wants its own time. */
function patchDate(running: () => Run, date: () => number): Undo[] {
  const now = (call: Pick<Call, "original" | "proceed">) =>
    isNativeCode(call.original) ? date() : running().testClock.read(call);
  const proxies = new WeakMap<object, DateConstructor>();

  function virtual(Original: DateConstructor): DateConstructor {
    const time = () => now({ original: Original, proceed: () => Original.now() });
    const proxy = new Proxy(Original, {
      construct: (_, args: unknown[], target): object =>
        Reflect.construct(
          Original,
          args.length === 0 && isInside() ? [time()] : args,
          target,
        ) as Date,
      apply: () => (isInside() ? String(new Original(time())) : Original()),
    });
    return proxies.get(Original) ?? (proxies.set(Original, proxy), proxy);
  }

  // A date's `constructor` has to be `Date`, for code on both sides, so both see the same proxy.
  const prototype = nativePrototypeOf(Date.prototype);
  const Native = prototype.constructor as DateConstructor;
  return [
    divert(Native, "now", now),
    overlay(globalThis, "Date", virtual, (Original) => Original === Native),
    replace(prototype, "constructor", { value: virtual(Native), writable: true }),
  ];
}

/** A fake `Date` extends the native one, or shares its prototype. */
function nativePrototypeOf(prototype: object): object {
  return Object.hasOwn(prototype, "getTime")
    ? prototype
    : nativePrototypeOf(Object.getPrototypeOf(prototype) as object);
}
