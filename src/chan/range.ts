import type { Chan } from "./chan.js";
import { ready, Wait } from "../runtime/wait.js";

const asStep = (value: unknown, ok: boolean) => ({ value, done: !ok });

/**
 * `for await` over a channel. An async generator would be shorter, but `yield` unwraps a promise
 * that was sent as a value, and its `return` cannot withdraw a blocked receive.
 */
export class Range<T> implements AsyncIterableIterator<T> {
  /** The latest `next` calls that blocked. Only a caller that does not await has more than one. */
  private waits: Wait<IteratorResult<T>>[] = [];
  private left = false;

  constructor(private readonly chan: Chan<T>) {}

  next(): Promise<IteratorResult<T>> {
    const received = this.left ? ([undefined, false] as const) : this.chan.tryRecv();
    if (received) return ready(asStep(received[0], received[1]) as IteratorResult<T>);

    const wait = new Wait<IteratorResult<T>>("range").join(this.chan.recvq, undefined, asStep);
    if (this.waits.at(-1)?.waiters) this.waits.push(wait);
    else this.waits = [wait];
    return wait.park(undefined);
  }

  /** A stream that is destroyed calls this while its `next` is blocked, and must take no value. */
  return(): Promise<IteratorResult<T>> {
    this.left = true;
    for (const wait of this.waits) wait.waiters?.wake(undefined, false);
    return Promise.resolve({ value: undefined, done: true });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
