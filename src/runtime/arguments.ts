// Checks on arguments. Each error names the argument, what is accepted and what was given.

import { throwIfAborted } from "./abort.js";

/**
 * The last argument of every wait. A `Context` is one.
 *
 * @group Goroutines and options
 */
export interface WaitOptions {
  /** Aborting it withdraws the wait, which then rejects with `signal.reason`. */
  readonly signal?: AbortSignal | undefined;
}

/**
 * Options of a channel or lock.
 *
 * @group Goroutines and options
 */
export interface NameOptions {
  /** What reports and traces call it. */
  readonly name?: string | undefined;
}

/** Channels, send cases and contexts give this as `gochanCopy`, so that a stranger can be named. */
export const THIS_COPY = {};

function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  if ("gochanCopy" in value && value.gochanCopy !== THIS_COPY) {
    return "one from a second copy of gochan";
  }
  return "then" in value ? "a promise" : Array.isArray(value) ? "an array" : "an object";
}

export function wrong(name: string, accepted: string, given: unknown, Kind = TypeError): Error {
  return new Kind(`${name} must be ${accepted}; got ${describe(given)}`);
}

export function wrongNumber(name: string, accepted: string, given: unknown): Error {
  return wrong(name, accepted, given, typeof given === "number" ? RangeError : TypeError);
}

export function checkCount(name: string, value: number, min: number): void {
  if (!Number.isSafeInteger(value) || value < min) {
    throw wrongNumber(name, `a whole number, ${min} or more`, value);
  }
}

/** Like a count, but it may be `Infinity`. */
export function checkBound(name: string, value: number, min: number): void {
  if (!(Number.isInteger(value) || value === Infinity) || value < min) {
    throw wrongNumber(name, `a whole number, ${min} or more, or Infinity`, value);
  }
}

export function checkMilliseconds(name: string, value: number): void {
  if (typeof value !== "number" || Number.isNaN(value)) {
    throw wrongNumber(name, "a number of milliseconds", value);
  }
}

/** Checks a limit that may be left out. */
export function checkPositive(name: string, value: number | undefined): void {
  if (value !== undefined && !(typeof value === "number" && value > 0)) {
    throw wrongNumber(name, "a number above 0", value);
  }
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== "function") throw wrong(name, "a function", value);
}

export function checkIterable(name: string, value: unknown): void {
  if (!(Symbol.iterator in Object(value))) throw wrong(name, "an array or other iterable", value);
}

/** Checks a setting that may be left out. */
export function checkOption(
  name: string,
  value: unknown,
  type: "boolean" | "function" | "object" | "string",
): void {
  if (value !== undefined && (typeof value !== type || value === null)) {
    throw wrong(name, type === "object" ? "an object" : `a ${type}`, value);
  }
}

export function checkSignal(name: string, value: unknown): void {
  const signal = value as AbortSignal | null;
  if (typeof signal?.aborted !== "boolean" || typeof signal.addEventListener !== "function") {
    throw wrong(name, "an AbortSignal", value);
  }
}

export function nameOf(options: NameOptions | undefined): string | undefined {
  checkOption("options", options, "object");
  checkOption("options.name", options?.name, "string");
  return options?.name;
}

/** The signal of a wait that is about to start. Throws its reason if it is already aborted. */
export function liveSignal(options: WaitOptions | undefined): AbortSignal | undefined {
  if (options === undefined) return undefined;
  checkOption("options", options, "object");
  // The context of a worker's call has a cheaper signal than its own: see call-context.ts.
  const signal = (options as { gochanSignal?: AbortSignal }).gochanSignal ?? options.signal;
  if (signal !== undefined) {
    checkSignal("options.signal", signal);
    throwIfAborted(signal);
  } else if ("aborted" in options) {
    throw new TypeError("options must be { signal }, not the signal itself");
  }
  return signal;
}
