import { Chan } from "../chan/chan.js";
import type { RecvChan } from "../chan/directions.js";
import { Range } from "../chan/range.js";
import { onAbort, runAll } from "../runtime/abort.js";
import {
  checkBound,
  checkOption,
  liveSignal,
  type WaitOptions,
  wrong,
} from "../runtime/arguments.js";
import { PanicError } from "../runtime/panic.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import { wakeAll } from "../runtime/wait-queue.js";
import { failed, ready } from "../runtime/wait.js";
import { type Cancel, type Context, withCancel } from "./context/context.js";

/**
 * Options of {@link Broadcast.subscribe} and {@link Broadcast.values}.
 *
 * @group Locks and groups
 */
export interface SubscribeOptions<T = unknown> {
  /** The buffer of the subscriber's channel. The default is 0. */
  readonly capacity?: number | undefined;
  /** What a send does if the channel cannot take its value at once. The default is `"wait"`. */
  readonly whenFull?: "wait" | "dropOldest" | "dropNewest" | undefined;
  /** Hears of each value that `whenFull` drops. If it throws, that is an unhandled rejection. */
  readonly onDrop?: ((value: T) => void) | undefined;
}

interface Subscription<T> extends Pick<SubscribeOptions<T>, "whenFull" | "onDrop"> {
  readonly cancel: Cancel;
}

/**
 * Sends each value to every subscriber. All of them see the values in one order.
 *
 * @example
 * ```ts
 * import { background, Broadcast } from "gochan";
 *
 * const news = new Broadcast<string>();
 * const readers = [1, 2].map(() => news.values(background(), { capacity: 1 }));
 * await news.send("extra");
 * news.close();
 * for (const reader of readers) for await (const item of reader) console.log(item);
 * ```
 * ```text
 * extra
 * extra
 * ```
 *
 * @group Locks and groups
 */
export class Broadcast<T> {
  private readonly subject: Subject = { kind: "Broadcast" };
  private readonly subscribers = new Map<Chan<T>, Subscription<T>>();
  private closed = false;

  /**
   * A channel of the values sent from now on. It closes when `ctx` ends or the broadcast closes,
   * and what is in its buffer can still be received.
   */
  subscribe(ctx: Context, options: SubscribeOptions<T> = {}): RecvChan<T> {
    return this.join(ctx, options)[0];
  }

  /**
   * Subscribes at once, as `subscribe` does, and gives an iterator of the values. A `break` or a
   * `return()` unsubscribes, even during a read.
   */
  values(ctx: Context, options: SubscribeOptions<T> = {}): AsyncIterableIterator<T> {
    const [chan, leave] = this.join(ctx, options);
    const range = new Range(chan);
    return {
      next: () => range.next(),
      return: () => (leave(), range.return()),
      // `Readable.from` calls this in place of `return` when its stream fails.
      throw: (error) => (leave(), range.return(), failed(error)),
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }

  /**
   * Waits until each subscriber has taken `value`, buffered it, dropped it or left. Rejects with a
   * `PanicError` if the broadcast is closed, or closes first. After an abort some may have the value.
   */
  send(value: T, options?: WaitOptions): Promise<void> {
    try {
      const signal = liveSignal(options);
      scheduler?.touch(this.subject, "write");
      if (this.closed) throw new PanicError("send on closed channel");

      // The value joins every channel's queue in this one step. That gives all of them the same
      // order with no lock, and a slow subscriber does not keep it from the others.
      const blocked: Promise<void>[] = [];
      const reports: (() => void)[] = [];
      for (const [chan, { whenFull, onDrop }] of this.subscribers) {
        if (chan.trySend(value)) continue;
        if (whenFull === "wait") {
          blocked.push(chan.send(value, { signal }));
          continue;
        }
        const oldest = whenFull === "dropOldest" ? chan.tryRecv() : undefined;
        if (oldest) chan.trySend(value);
        if (onDrop) reports.push(() => onDrop(oldest ? (oldest[0] as T) : value));
      }
      runAll(reports); // only now, since an `onDrop` may itself send
      if (blocked.length <= 1) return blocked[0] ?? ready();
      return Promise.all(blocked).then(() => {});
    } catch (error) {
      return failed(error);
    }
  }

  /** Closes every subscriber's channel. As with a channel, blocked senders and a second close panic. */
  close(): void {
    scheduler?.touch(this.subject, "write");
    if (this.closed) throw new PanicError("close of closed channel");
    this.closed = true;
    for (const [chan, { cancel }] of this.subscribers) {
      this.subscribers.delete(chan);
      chan.close();
      cancel();
    }
  }

  private join(ctx: Context, options: SubscribeOptions<T>): [Chan<T>, Cancel] {
    checkOption("options", options, "object");
    const { capacity = 0, whenFull = "wait", onDrop } = options;
    checkBound("options.capacity", capacity, 0);
    if (!["wait", "dropOldest", "dropNewest"].includes(whenFull)) {
      throw wrong("options.whenFull", '"wait", "dropOldest" or "dropNewest"', whenFull);
    }
    checkOption("options.onDrop", onDrop, "function");
    const [subscribed, cancel] = withCancel(ctx);
    const chan = new Chan<T>(capacity, { name: "subscriber" });

    scheduler?.touch(this.subject, "write");
    if (this.closed) cancel();
    if (subscribed.err()) {
      chan.close();
    } else {
      this.subscribers.set(chan, { whenFull, onDrop, cancel });
      onAbort(subscribed.signal, () => this.unsubscribe(chan));
    }
    return [chan, cancel];
  }

  private unsubscribe(chan: Chan<T>): void {
    scheduler?.touch(this.subject, "write");
    if (!this.subscribers.delete(chan)) return;
    wakeAll(chan.sendq); // first, or the close would make them panic
    chan.close();
  }
}
