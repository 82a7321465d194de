import { scheduler } from "../runtime/scheduler.js";
import type { Shape } from "../runtime/wait-queue.js";
import { ready, Wait } from "../runtime/wait.js";
import type { Chan } from "./chan.js";

const asStep: Shape = (value, ok, range) => {
  (range as Range<unknown>).blocked--;
  return { value, done: !ok };
};

/**
 * `for await` over a channel. An async generator would be shorter, but `yield` unwraps a promise
 * that was sent as a value, and its `return` cannot withdraw a blocked receive.
 */
export class Range<T> implements AsyncIterableIterator<T> {
  /** How many `next` calls stand in the channel's queue, each with this range as its key. */
  blocked = 0;
  private left = false;

  constructor(private readonly chan: Chan<T>) {}

  next(): Promise<IteratorResult<T>> {
    scheduler?.touch(this.chan, "recv");
    const received = this.left ? ([undefined, false] as const) : this.chan.tryRecv();
    if (received) return ready({ value: received[0], done: !received[1] } as IteratorResult<T>);

    this.blocked++;
    const wait = new Wait<IteratorResult<T>>("range");
    return wait.join(this.chan.recvq, undefined, asStep, this).park(undefined);
  }

  /** A stream that is destroyed calls this while its `next` is blocked, and must take no value. */
  return(): Promise<IteratorResult<T>> {
    scheduler?.touch(this.chan, "write");
    this.left = true;
    for (let waiter = this.chan.recvq.first, next; waiter && this.blocked > 0; waiter = next) {
      next = waiter.next;
      if (waiter.key === this) waiter.wake(undefined, false);
    }
    return Promise.resolve({ value: undefined, done: true });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
