import type { Chan, Received } from "../chan/index.js";
import { mayGoOn, ready } from "../runtime/wait.js";
import { parkUntil } from "../split/park-until.js";
import type { Context } from "../sync/index.js";

/** Tells the user of an item that will never be passed on. */
export type Drop<T> = ((item: T) => void) | undefined;

/** Where a source or a stage gives out its items. */
export interface Outlet<T> {
  /** A channel's `tryRecv`, which also tells the owner that an item is wanted or has gone. */
  tryRecv(): Received<T> | undefined;
  /** Where to wait once `tryRecv` has found nothing. An outlet that is always ready has none. */
  readonly chan: Chan<T> | null;
  /** For an item that was taken from here in vain. */
  readonly drop: Drop<T>;
  /** Follows the close or a stop. Waits until every call up to here has ended and the source is released. */
  ended(): Promise<void>;
}

export type Next<T> = { value: T; ok: true } | { value: undefined; ok: false };

const NONE = { value: undefined, ok: false } as const;
const asNext = (value: unknown, ok: boolean) => ({ value, ok });

/** The next item, or none if there are no more or `ctx` is cancelled. Then none has been taken. */
export function receive<T>(ctx: Context, from: Outlet<T>): Promise<Next<T>> {
  if (ctx.err()) return ready(NONE);
  const received = from.tryRecv();
  if (received) return ready(asNext(received[0], received[1]) as Next<T>);
  return parkUntil(ctx.done, "select", from.chan!.recvq, undefined, asNext);
}

/**
 * A fast path to try before `receive`: the same with no promise, where that could only be resolved
 * already. Nothing asks this goroutine to give way, and an item is there.
 */
export function receiveNow<T>(ctx: Context, from: Outlet<T>): { value: T; ok: true } | undefined {
  const received = !ctx.err() && mayGoOn() ? from.tryRecv() : undefined;
  return received?.[1] ? { value: received[0], ok: true } : undefined;
}

/** Waits until `value` is taken, or else `ctx` is cancelled and it is dropped. */
export function send<T>(ctx: Context, to: Chan<T>, value: T, drop: Drop<T>): Promise<unknown> {
  if (!ctx.err() && to.trySend(value)) return ready();
  const sent = ctx.err() ? ready(false) : parkUntil(ctx.done, "select", to.sendq, value);
  return drop ? sent.then((ok) => ok || drop(value)) : sent;
}
