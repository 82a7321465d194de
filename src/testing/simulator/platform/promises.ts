// How a simulation holds a promise back, with no build step.
//
// Whatever subscribes to a promise first looks at it: `await p` reads `p.constructor`, and the rest
// read `p.then`. Both are getters here. They give what they always give, so that the engine goes on
// in its own order, unless the simulation holds that promise. Then the constructor is a decoy, which
// makes an `await` call `then` too, and `then` subscribes to the hold.

import type { InspectOptions } from "node:util";
import { type Call, defineOwn, divert, isInside, replace, type Undo } from "./patch.js";
import { builtin } from "./real.js";

/** The engine's own, even if a library has replaced the global. */
const Native = (async () => {})().constructor as PromiseConstructor;
const { prototype } = Native;
let nativeThen = prototype.then;

type Handler = ((outcome: never) => unknown) | undefined;

/** Set while the simulator itself uses promises. Nothing sees those. */
export let isUnseen = false;

export function unseen<T>(fn: () => T): T {
  const was = isUnseen;
  isUnseen = true;
  try {
    return fn();
  } finally {
    isUnseen = was;
  }
}

export function subscribe(
  promise: Promise<unknown>,
  ok: Handler,
  fail?: Handler,
): Promise<unknown> {
  return unseen(() => nativeThen.call(promise, ok as never, fail as never));
}

const RESOLVED = Native.resolve();

export function soon(fn: () => unknown): void {
  void subscribe(RESOLVED, fn);
}

/** Calls `fn` once `open` has been called, in the `AsyncLocalStorage` context that this call has. */
export function gate(fn: () => unknown): [result: Promise<unknown>, open: () => void] {
  let open!: () => void;
  const opened = unseen(() => new Native<void>((resolve) => (open = resolve)));
  return [subscribe(opened, fn), open];
}

/** Calls `fn`, and then `ok` or `fail` with its outcome. */
export function attempt(fn: () => unknown, ok: Handler, fail: (error: unknown) => void): void {
  try {
    const result = fn();
    void unseen(() => subscribe(Native.resolve(result), ok, fail));
  } catch (error) {
    fail(error);
  }
}

const inspect = builtin?.("util").inspect;
const BRIEFLY: InspectOptions = { depth: 0, customInspect: false, maxStringLength: 0 };

/** Undefined in a browser, which has no way to tell at once. */
export function isSettled(promise: Promise<unknown>): boolean | undefined {
  if (!inspect) return undefined;
  // Without a plain constructor to find, `inspect` would not know it for a promise.
  Reflect.defineProperty(promise, "constructor", { value: Native, configurable: true });
  const text = unseen(() => inspect(promise, BRIEFLY));
  Reflect.deleteProperty(promise, "constructor");
  return !/^[^{]*\{\s*<pending>/.test(text);
}

interface Subscriber {
  ok?: Handler;
  fail?: Handler;
}

const originals = new WeakMap<object, Promise<unknown>>();

/** The held promise that this one stands in for, or else itself. */
export const originalOf = (promise: object): object => originals.get(promise) ?? promise;

/** Keeps a promise's outcome from its subscribers, until it is released. */
export class Hold {
  outcome: { readonly value: unknown; readonly failed: boolean } | undefined = undefined;
  isReleased = false;
  isHandled = false;
  private readonly subscribers: Subscriber[] = [];

  constructor(
    private readonly promise: Promise<unknown>,
    onSettled: () => void,
  ) {
    const settle = (failed: boolean) => (value: unknown) => {
      this.outcome = { value, failed };
      onSettled();
    };
    void subscribe(promise, settle(false), settle(true));
  }

  /** Each subscriber's code is queued now, in order, just as if the promise had settled now. */
  release(): void {
    this.isReleased = true;
    for (const subscriber of this.subscribers) this.tell(subscriber);
    const { value, failed } = this.outcome!;
    if (failed && !this.isHandled) void Native.reject(value);
  }

  /** A stand-in for the promise, for one call of `then`. */
  standIn(): Promise<unknown> {
    const standIn = unseen(() => {
      const Class = this.promise.constructor as PromiseConstructor;
      return new Class((ok, fail) => this.reserve()(ok, fail));
    });
    originals.set(standIn, this.promise);
    return standIn;
  }

  /** An `await` calls `then` a microtask late, so its place in the order is kept for it. */
  reserve(): (ok: Handler, fail: Handler) => void {
    const subscriber: Subscriber = {};
    this.subscribers.push(subscriber);
    this.isHandled = true;
    return (ok, fail) => {
      Object.assign(subscriber, { ok, fail });
      if (this.isReleased) this.tell(subscriber);
    };
  }

  private tell({ ok, fail }: Subscriber): void {
    const { value, failed } = this.outcome!;
    (failed ? fail : ok)?.(value as never);
  }
}

/** What the simulation is told of promises. */
export interface PromiseWatcher {
  /** Code is looking at `promise`, as it does to subscribe. Returns its hold, if it is held. */
  look(promise: Promise<unknown>, entry: object): Hold | undefined;
  /** The look was certainly a subscription. */
  subscribed(promise: Promise<unknown>, entry: object): void;
  /** `Promise.all` or its like is being called. */
  combining(promises: unknown): void;
}

/** The call of `Promise.resolve`, or of `Promise.all` or its like, that is in progress. */
export const within: { resolve?: object | undefined; combinator?: object | undefined } = {};

function during(key: keyof typeof within, { entry, proceed }: Call): unknown {
  const was = within[key];
  within[key] = entry;
  try {
    return proceed();
  } finally {
    within[key] = was;
  }
}

/** Our outermost function on the stack, when `innermost` is running. Its caller is at work. */
export const entryOf = (innermost: object) => within.combinator ?? within.resolve ?? innermost;

/** The held promise whose constructor has just been read. If `then` is read next, it is awaited. */
let decoyed: { promise: Promise<unknown>; hold: Hold } | undefined;

const decoy = new Proxy(Native, {
  get(_, key): unknown {
    // The engine's own `then` asks for this. It is too late to hold that subscriber.
    if (key === Symbol.species && decoyed) [decoyed.hold.isHandled, decoyed] = [true, undefined];
    return Reflect.get(Native, key);
  },
});

export function patchPromises(watcher: () => PromiseWatcher): Undo[] {
  nativeThen = prototype.then;
  const isSeen = (promise: unknown) => isInside() && !isUnseen && promise instanceof Native;

  function constructor(this: Promise<unknown>): PromiseConstructor {
    if (within.resolve || !isSeen(this)) return Native;
    const hold = originals.has(this) ? undefined : watcher().look(this, entryOf(constructor));
    watcher().subscribed(this, entryOf(constructor));
    decoyed = hold && { promise: this, hold };
    return hold ? decoy : Native;
  }

  function then(this: Promise<unknown>): unknown {
    const isAwaited = decoyed?.promise === this;
    decoyed = undefined;
    const hold = isSeen(this) ? watcher().look(this, entryOf(then)) : undefined;
    if (!hold) return nativeThen;
    if (isAwaited) return hold.reserve();
    return (ok: never, fail: never) => nativeThen.call(hold.standIn(), ok, fail);
  }

  const setter = (key: string) =>
    function set(this: object, value: never): void {
      if (this !== prototype) defineOwn(this, key, value);
      else if (key === "then") nativeThen = value;
    };
  return [
    replace(prototype, "constructor", { get: constructor, set: setter("constructor") }),
    replace(prototype, "then", { get: then, set: setter("then") }),
    // It reads the constructor too, and does not subscribe.
    divert(Native, "resolve", (call) => during("resolve", call)),
    ...["all", "allSettled", "race", "any"].map((key) =>
      divert(
        Native,
        key,
        (call) => (watcher().combining(call.args[0]), during("combinator", call)),
      ),
    ),
  ];
}
