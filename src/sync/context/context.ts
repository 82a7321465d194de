import { onAbort } from "../../runtime/abort.js";
import { checkMilliseconds, checkSignal, wrong } from "../../runtime/arguments.js";
import { currentClock, now } from "../../runtime/clock.js";
import type { RecvChan } from "../../chan/directions.js";
import { PanicError } from "../../runtime/panic.js";
import { CanceledError, Cancellation, DeadlineExceededError } from "./cancellation.js";

declare const contextBrand: unique symbol;

/** Carries cancellation, a deadline and values down a tree of calls. */
export interface Context {
  /** @hidden */
  readonly [contextBrand]: true;
  /** Closes when the context is cancelled. */
  readonly done: RecvChan<void>;
  /** Whether, and how, it was cancelled. A property would stay narrowed across an `await`. */
  err(): CanceledError | DeadlineExceededError | undefined;
  /** What was passed to `cancel`, or else `err()`. */
  cause(): unknown;
  /** The `now()` at which it will be cancelled, if any. */
  readonly deadline: number | undefined;
  /** Aborts with `err()` as its reason. It is what lets any wait take a context as its options. */
  readonly signal: AbortSignal;
  /** The value that the nearest {@link withValue} gave `key`. */
  value(key: unknown): unknown;
}

/** Cancels a context and all below it. Only the first call counts. */
export type Cancel = (cause?: unknown) => void;

interface Binding {
  readonly key: unknown;
  readonly value: unknown;
  readonly outer: Binding | undefined;
}

/** A derived context changes one of its three parts, and shares the others with its parent. */
class Ctx implements Context {
  declare readonly [contextBrand]: true;

  constructor(
    readonly cancellation: Cancellation,
    readonly deadline: number | undefined,
    readonly bindings: Binding | undefined,
  ) {}

  get done(): RecvChan<void> {
    return this.cancellation.done;
  }

  get signal(): AbortSignal {
    return this.cancellation.signal;
  }

  err(): CanceledError | DeadlineExceededError | undefined {
    return this.cancellation.error;
  }

  cause(): unknown {
    return this.cancellation.cause;
  }

  value(key: unknown): unknown {
    let binding = this.bindings;
    while (binding && binding.key !== key) binding = binding.outer;
    return binding?.value;
  }
}

const root = /* @__PURE__ */ new Ctx(
  /* @__PURE__ */ new Cancellation(undefined),
  undefined,
  undefined,
);

function unwrap(parent: Context): Ctx {
  if (parent instanceof Ctx) return parent;
  throw wrong("the context", "background() or one derived from it", parent);
}

/** The root of all contexts. It is never cancelled. */
export function background(): Context {
  return root;
}

function derive(parent: Ctx, deadline = parent.deadline): [Ctx, Cancel] {
  const cancellation = new Cancellation(parent.cancellation);
  const cancel: Cancel = (cause) => cancellation.cancel(CanceledError, cause);
  return [new Ctx(cancellation, deadline, parent.bindings), cancel];
}

/** A context that ends with its parent or on `cancel`. Until then the parent holds on to it. */
export function withCancel(parent: Context): [Context, Cancel] {
  return derive(unwrap(parent));
}

/** Like {@link withCancel}, and it also ends after `ms`. Until it ends, it keeps the process alive. */
export function withTimeout(parent: Context, ms: number): [Context, Cancel] {
  checkMilliseconds("ms", ms);
  return expiring(unwrap(parent), now() + ms, ms);
}

/** Like {@link withTimeout}, given the `now()` at which it ends. */
export function withDeadline(parent: Context, time: number): [Context, Cancel] {
  checkMilliseconds("time", time);
  return expiring(unwrap(parent), time, time - now());
}

function expiring(parent: Ctx, deadline: number, ms: number): [Context, Cancel] {
  if (ms > 0 && parent.deadline !== undefined && parent.deadline <= deadline) return derive(parent);

  const [ctx, cancel] = derive(parent, Math.min(deadline, parent.deadline ?? Infinity));
  const expire = () => ctx.cancellation.cancel(DeadlineExceededError);
  if (ms <= 0) expire();
  else if (!ctx.err()) ctx.cancellation.release = currentClock().alarm(ms, expire);
  return [ctx, cancel];
}

/** Like {@link withCancel}, and it also ends when `signal` aborts, with its reason as the cause. */
export function withSignal(parent: Context, signal: AbortSignal): [Context, Cancel] {
  checkSignal("signal", signal);
  const [ctx, cancel] = derive(unwrap(parent));
  if (signal.aborted) cancel(signal.reason);
  else if (!ctx.err()) ctx.cancellation.release = onAbort(signal, () => cancel(signal.reason));
  return [ctx, cancel];
}

/** A context in which `key` has `value`. Keys are compared with `===`; a symbol makes a good one. */
export function withValue(parent: Context, key: unknown, value: unknown): Context {
  const { cancellation, deadline, bindings } = unwrap(parent);
  if (key == null) throw new PanicError("nil key");
  return new Ctx(cancellation, deadline, { key, value, outer: bindings });
}

/** A context with its parent's values, but no deadline, that is never cancelled. */
export function withoutCancel(parent: Context): Context {
  return new Ctx(root.cancellation, undefined, unwrap(parent).bindings);
}
