import { isAborted, onAbort, reasonOf } from "../../runtime/abort.js";
import {
  checkFunction,
  checkMilliseconds,
  checkOption,
  checkSignal,
  THIS_COPY,
  wrong,
} from "../../runtime/arguments.js";
import { currentClock, now } from "../../runtime/clock.js";
import type { RecvChan } from "../../chan/directions.js";
import { DISPOSE, type Usable } from "../../runtime/dispose.js";
import { goLater } from "../../runtime/go.js";
import { PanicError } from "../../runtime/panic.js";
import { type CanceledError, Cancellation, DeadlineExceededError } from "./cancellation.js";

declare const contextBrand: unique symbol;

/**
 * Carries cancellation, a deadline and values down a tree of calls.
 *
 * @group Context
 */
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
  /** Aborts with `err()` as its reason. It is what lets any wait take a context, or a spread of one, as its options. */
  readonly signal: AbortSignal;
  /** The value that the nearest {@link withValue} gave `key`. */
  value(key: unknown): unknown;
}

/**
 * Cancels a context and all below it. Only the first call counts.
 *
 * @group Context
 */
export type Cancel = (cause?: unknown) => void;

/**
 * A {@link Cancel} that `using` calls at the end of its block, where the types know of `using`.
 *
 * @group Context
 */
export type DisposableCancel = Cancel & Usable;

/**
 * Options of {@link withTimeout} and {@link withDeadline}.
 *
 * @group Context
 */
export interface DeadlineOptions {
  /** If its time runs out, this is the context's `cause()`, and the `cause` of its `err()`. */
  readonly cause?: unknown;
}

interface Binding {
  readonly key: unknown;
  readonly value: unknown;
  readonly outer: Binding | undefined;
}

/** `signal` is an own property, so that a spread keeps it. It is still made only on first use. */
const SIGNAL: PropertyDescriptor = {
  get(this: Ctx) {
    return this.getSignal();
  },
  enumerable: true,
  configurable: true,
};

/** A derived context changes one of its three parts, and shares the others with its parent. */
export class Ctx implements Context {
  declare readonly [contextBrand]: true;
  declare readonly signal: AbortSignal;

  constructor(
    readonly cancellation: Cancellation,
    readonly deadline: number | undefined,
    readonly bindings: Binding | undefined,
  ) {
    Object.defineProperty(this, "signal", SIGNAL);
  }

  get done(): RecvChan<void> {
    return this.cancellation.done;
  }

  getSignal(): AbortSignal {
    return this.cancellation.signal;
  }

  get gochanCopy(): object {
    return THIS_COPY;
  }

  err(): CanceledError | DeadlineExceededError | undefined {
    return this.cancellation.err();
  }

  cause(): unknown {
    return this.err() && this.cancellation.cause;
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

/**
 * The root of all contexts. It is never cancelled.
 *
 * @group Context
 */
export function background(): Context {
  return root;
}

function derive(parent: Ctx, deadline = parent.deadline): [Ctx, DisposableCancel] {
  const cancellation = new Cancellation(parent.cancellation);
  const cancel = ((cause) => cancellation.cancel(cause)) as DisposableCancel;
  cancel[DISPOSE as typeof Symbol.dispose] = cancel;
  return [new Ctx(cancellation, deadline, parent.bindings), cancel];
}

/**
 * A context that ends with its parent or on `cancel`. Until then the parent holds on to it.
 *
 * @example
 * ```ts
 * import { background, sleep, withCancel } from "gochan";
 *
 * const [ctx, cancel] = withCancel(background());
 * const sleeping = sleep(60_000, ctx);
 * cancel("the user left");
 * await sleeping.catch(() => console.log(ctx.cause()));
 * ```
 * ```text
 * the user left
 * ```
 *
 * @group Context
 */
export function withCancel(parent: Context): [Context, DisposableCancel] {
  return derive(unwrap(parent));
}

/**
 * Like {@link withCancel}, and it also ends after `ms`. Until it ends, it keeps the process alive.
 *
 * @example
 * ```ts
 * import { background, sleep, withTimeout } from "gochan";
 *
 * const [ctx, cancel] = withTimeout(background(), 10);
 * await sleep(60_000, ctx)
 *   .catch((error: Error) => console.log(error.message))
 *   .finally(cancel);
 * ```
 * ```text
 * context deadline exceeded
 * ```
 *
 * @group Context
 */
export function withTimeout(
  parent: Context,
  ms: number,
  options?: DeadlineOptions,
): [Context, DisposableCancel] {
  checkMilliseconds("ms", ms);
  return expiring(unwrap(parent), now() + ms, ms, options);
}

/**
 * Like {@link withTimeout}, given the `now()` at which it ends.
 *
 * @group Context
 */
export function withDeadline(
  parent: Context,
  time: number,
  options?: DeadlineOptions,
): [Context, DisposableCancel] {
  checkMilliseconds("time", time);
  return expiring(unwrap(parent), time, time - now(), options);
}

/** It has its own alarm even if the parent's deadline looks earlier: the time of day can jump. */
function expiring(
  parent: Ctx,
  deadline: number,
  ms: number,
  options: DeadlineOptions | undefined,
): [Context, DisposableCancel] {
  checkOption("options", options, "object");
  const cause = options?.cause;
  const [ctx, cancel] = derive(parent, Math.min(deadline, parent.deadline ?? Infinity));
  // It is made now, so that its stack shows which timeout it was.
  const error = new DeadlineExceededError(Math.max(ms, 0), cause == null ? undefined : { cause });
  const expire = () => ctx.cancellation.cancel(cause, error);
  if (ms <= 0) expire();
  else if (!ctx.err()) ctx.cancellation.release = currentClock().alarm(ms, expire);
  return [ctx, cancel];
}

/**
 * Like {@link withCancel}, and it also ends when `signal` aborts, with its reason as the cause.
 *
 * @group Context
 */
export function withSignal(parent: Context, signal: AbortSignal): [Context, DisposableCancel] {
  checkSignal("signal", signal);
  return untilEvent(parent, (cancel) =>
    isAborted(signal) ? void cancel(reasonOf(signal)) : onAbort(signal, cancel),
  );
}

/** A context that something outside may cancel. `listen` returns the function that stops listening. */
export function untilEvent(
  parent: Context,
  listen: (cancel: Cancel) => (() => void) | undefined,
): [Context, DisposableCancel] {
  const [ctx, cancel] = derive(unwrap(parent));
  if (!ctx.err()) ctx.cancellation.release = listen(cancel);
  return [ctx, cancel];
}

/**
 * Starts `fn` as a goroutine once `ctx` ends. The function returned calls that off, and returns false
 * if it is too late or was already called off.
 *
 * @group Context
 */
export function afterCancel(ctx: Context, fn: () => unknown): () => boolean {
  checkFunction("fn", fn);
  const child = new Cancellation(unwrap(ctx).cancellation);
  child.release = goLater(fn);
  if (child.error) child.release();
  return () => {
    if (child.err()) return false;
    child.release = undefined;
    child.cancel();
    return true;
  };
}

/**
 * A context in which `key` has `value`. Keys are compared with `===`; a symbol makes a good one.
 *
 * @group Context
 */
export function withValue(parent: Context, key: unknown, value: unknown): Context {
  const { cancellation, deadline, bindings } = unwrap(parent);
  if (key == null) throw new PanicError("nil key");
  return new Ctx(cancellation, deadline, { key, value, outer: bindings });
}

/**
 * A context with its parent's values, but no deadline, that is never cancelled.
 *
 * @group Context
 */
export function withoutCancel(parent: Context): Context {
  return new Ctx(root.cancellation, undefined, unwrap(parent).bindings);
}
