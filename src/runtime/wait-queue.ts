import { scheduler, type Subject } from "./scheduler.js";
import type { Wait } from "./wait.js";

/** Builds what an operation resolves to. A select, a range and a plain receive each have one. */
export type Shape = (value: unknown, ok: boolean, key: unknown) => unknown;

/** A blocked operation's place in one queue: Go's `sudog`. A select has one for each case. */
export class Waiter {
  prev: Waiter | undefined = undefined;
  next: Waiter | undefined = undefined;

  constructor(
    readonly wait: Wait,
    readonly queue: WaitQueue,
    /** What it brings: a sender's value, the number of permits that it needs, or a sleep's length. */
    public value: unknown,
    readonly shape: Shape | undefined,
    /** The select case that it stands for. */
    public key: unknown,
    /** The same operation's waiter in another queue. */
    readonly sibling: Waiter | undefined,
  ) {}

  /** Completes the operation, which leaves this queue and every other. */
  wake(value?: unknown, ok = true): void {
    this.wait.succeed(this.shape?.(value, ok, this.key));
  }
}

/** Waiters in order of arrival. Doubly linked, so that any of them can leave in constant time. */
export class WaitQueue {
  first: Waiter | undefined = undefined;
  last: Waiter | undefined = undefined;

  constructor(readonly subject: Subject | undefined) {
    if (subject) scheduler?.touch(subject, "new");
  }

  push(waiter: Waiter): void {
    waiter.prev = this.last;
    if (this.last !== undefined) this.last.next = waiter;
    else this.first = waiter;
    this.last = waiter;
  }

  remove(waiter: Waiter): void {
    const { prev, next } = waiter;
    if (prev !== undefined) prev.next = next;
    else this.first = next;
    if (next !== undefined) next.prev = prev;
    else this.last = prev;
    waiter.prev = waiter.next = undefined;
  }

  /** Leaves a queue out of `JSON.stringify`, which would throw at its links. */
  toJSON(): void {}
}

export function wakeAll(queue: WaitQueue): void {
  while (queue.first) queue.first.wake();
}
