// A worker's context outlives thousands of calls, and `fetch` leaves its listener on a signal until
// the collector finds the request. So each call gets a signal of its own.
//
// Aborting it when the call returns would be simpler, but would cut off what the call returned, such
// as a response whose body a later stage reads. It still follows the worker's context, and is
// held for as long as its abort could be heard.

import { abort, onAbort } from "../../runtime/abort.js";
import { scheduler } from "../../runtime/scheduler.js";
import type { Cancellation } from "./cancellation.js";
import { type Context, Ctx } from "./context.js";

/** Its parent in all but `signal`, which is made on first use. */
export class CallContext extends Ctx {
  private own: AbortSignal | undefined = undefined;

  constructor(parent: Context) {
    super((parent as Ctx).cancellation, parent.deadline, (parent as Ctx).bindings);
  }

  override getSignal(): AbortSignal {
    if (this.own) return this.own;
    if (this.cancellation.error) return (this.own = this.gochanSignal);
    return (this.own = signalsOf(this.cancellation).add());
  }

  /** What our own waits use in place of `signal`. They leave no listener, so they can share one. */
  get gochanSignal(): AbortSignal {
    return this.cancellation.signal;
  }

  /** The call has returned. Gives the next one's context: this again, if nobody has seen its signal. */
  next(): CallContext {
    if (!this.own) return this;
    families.get(this.cancellation)?.release(this.own);
    return new CallContext(this);
  }
}

const families = /* @__PURE__ */ new WeakMap<Cancellation, Signals>();

function signalsOf(cancellation: Cancellation): Signals {
  if (!families.has(cancellation)) families.set(cancellation, new Signals(cancellation));
  return families.get(cancellation)!;
}

const FEW = 64;

/** The signals of the calls under one context. They abort when it ends. */
class Signals {
  /** Those of running calls. */
  private readonly inUse = new Set<AbortSignal>();
  /** Those that may have nothing else to keep them alive, although somebody listens. */
  private readonly heard = new Set<AbortSignal>();
  private all: { deref(): AbortSignal | undefined }[] = [];
  private weedAt = FEW;
  private readonly controllers = new WeakMap<AbortSignal, AbortController>();

  constructor(private readonly cancellation: Cancellation) {
    onAbort(cancellation.signal, () => {
      this.heard.clear();
      for (const signal of this.all.splice(0).map((each) => each.deref())) {
        if (signal) abort(this.controllers.get(signal)!, cancellation.error!);
      }
    });
  }

  add(): AbortSignal {
    if (this.all.length >= this.weedAt) {
      for (const signal of this.heard) this.review(signal);
      this.all = this.all.filter((each) => each.deref());
      this.weedAt = 2 * this.all.length + FEW;
    }
    const controller = new AbortController();
    const { signal } = controller;
    scheduler?.touch(signal, "new", this.cancellation);
    this.controllers.set(signal, controller);
    this.inUse.add(signal);
    countListeners(signal, () => this.review(signal));
    // workerd has no WeakRef under an older compatibility date.
    this.all.push(typeof WeakRef === "function" ? new WeakRef(signal) : { deref: () => signal });
    return signal;
  }

  release(signal: AbortSignal): void {
    this.inUse.delete(signal);
    this.review(signal);
  }

  private review(signal: AbortSignal): void {
    if (isHeard(signal)) this.heard.add(signal);
    else this.heard.delete(signal);
  }
}

const listeners = /* @__PURE__ */ new WeakMap<AbortSignal, Set<unknown>>();

function countListeners(signal: AbortSignal, onChange: () => void): void {
  const own = new Set<unknown>();
  listeners.set(signal, own);
  for (const key of ["addEventListener", "removeEventListener"] as const) {
    const original = signal[key].bind(signal) as (...args: unknown[]) => void;
    function value(...args: unknown[]): void {
      original(...args);
      if (key === "removeEventListener") own.delete(args[1]);
      else own.add(args[1]);
      onChange();
    }
    Object.defineProperty(signal, key, { value, writable: true, configurable: true });
  }
}

/** A signal from `AbortSignal.any` holds its sources weakly. Node lists it on them, under a symbol. */
function isHeard(signal: AbortSignal): boolean {
  if (signal.aborted) return false;
  if (listeners.get(signal)!.size > 0 || signal.onabort) return true;
  const key = Object.getOwnPropertySymbols(signal).find(
    (each) => each.description === "kDependantSignals",
  );
  const followers = key && (Reflect.get(signal, key) as Iterable<WeakRef<AbortSignal>> | undefined);
  return [...(followers ?? [])].some((follower) => follower.deref()?.aborted === false);
}
