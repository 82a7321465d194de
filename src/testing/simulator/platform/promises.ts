// How a simulation sees an `await`, with no build step.
//
// `await p` first reads `p.constructor`. If that is `Promise`, the engine subscribes in a way that
// nothing can observe. If it is anything else, the engine calls `p.then(resolve, reject)`, one
// microtask later. So during a step the constructor is a decoy, and `then` is ours.

import { defineOwn, divert, replace, simulating, type Undo } from "./patch.js";

/** The engine's own, even if a library has replaced the global. */
const Native = (async () => {})().constructor as PromiseConstructor;
const { prototype } = Native;
const decoy = new Proxy(Native, { get: (_, key): unknown => Reflect.get(Native, key) });

export type Handler = ((value: unknown) => unknown) | undefined;

/** Who subscribes to a promise. */
export type Subscriber =
  /** A call of `then`, `catch` or `finally`. */
  | "user"
  /** An `await`, or a promise that only takes on another's outcome. */
  | "engine"
  /** `all` or `allSettled`. */
  | "join"
  /** `race` or `any`. */
  | "race";

/** Set while one of Promise's own methods runs. They read the constructor too, but do not await. */
let plain = false;
let calling: Subscriber | undefined;
let nativeThen = prototype.then;

function within<T>(isPlain: boolean, subscriber: Subscriber | undefined, fn: () => T): T {
  const wasPlain = plain;
  const wasCalling = calling;
  plain = isPlain;
  calling = subscriber;
  try {
    return fn();
  } finally {
    plain = wasPlain;
    calling = wasCalling;
  }
}

/** `promise.then`, unseen by any simulation. */
export function subscribe(
  promise: Promise<unknown>,
  ok: Handler,
  fail?: Handler,
): Promise<unknown> {
  return within(true, undefined, () => nativeThen.call(promise, ok, fail));
}

const RESOLVED = Native.resolve();

/** Calls `fn` in a microtask that no simulation holds back. */
export function soon(fn: () => unknown): Promise<unknown> {
  return subscribe(RESOLVED, fn);
}

/** Calls `fn` once `open` has been called, in the `AsyncLocalStorage` context that this call has. */
export function gate(fn: () => unknown): [result: Promise<unknown>, open: () => void] {
  let open!: () => void;
  return [subscribe(new Native<void>((resolve) => (open = resolve)), fn), open];
}

/** Calls `fn`, and then `ok` or `fail` with its outcome. */
export function follow(fn: () => unknown, ok: Handler, fail: (error: unknown) => void): void {
  try {
    void subscribe(Native.resolve(fn()), ok, fail);
  } catch (error) {
    fail(error);
  }
}

export function isSubclass(promise: Promise<unknown>): boolean {
  return Object.getPrototypeOf(promise) !== prototype;
}

export function isNativeCode(fn: unknown): boolean {
  return /\{\s*\[native code\]\s*\}\s*$/.test(Function.prototype.toString.call(fn));
}

const asHandler = (fn: unknown) => (typeof fn === "function" ? (fn as Handler) : undefined);
const isEngines = (fn: Handler) => fn === undefined || (fn.name === "" && isNativeCode(fn));

function constructorOf(this: Promise<unknown>): PromiseConstructor {
  if (plain || this === prototype) return Native;
  return simulating()?.awaits.notice(this) ? decoy : Native;
}

function then(this: Promise<unknown>, onValue?: unknown, onError?: unknown): Promise<unknown> {
  const [ok, fail] = [asHandler(onValue), asHandler(onError)];
  const awaits = simulating()?.awaits;
  if (!awaits) return nativeThen.call(this, ok, fail);
  const subscriber = isEngines(ok) && isEngines(fail) ? (calling ?? "engine") : "user";
  return awaits.subscribe(this, ok, fail, subscriber);
}

export function patchPromises(): Undo[] {
  if (prototype.then !== then) nativeThen = prototype.then;
  const mark = (target: object, key: string, isPlain: boolean, subscriber?: Subscriber) =>
    divert(target, key, ({ proceed }) => within(isPlain, subscriber, proceed));

  function set(this: object, value: unknown): void {
    defineOwn(this, "constructor", value);
  }
  return [
    replace(prototype, "constructor", { get: constructorOf, set }),
    replace(prototype, "then", { value: then, writable: true }),
    mark(prototype, "finally", true, "user"),
    mark(Native, "resolve", true),
    mark(Native, "all", false, "join"),
    mark(Native, "allSettled", false, "join"),
    mark(Native, "race", false, "race"),
    mark(Native, "any", false, "race"),
  ];
}
