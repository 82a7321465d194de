import { Chan } from "../chan/chan.js";
import type { RecvChan } from "../chan/directions.js";
import { onAbort } from "../runtime/abort.js";
import {
  checkBound,
  checkOption,
  liveSignal,
  type WaitOptions,
  wrong,
} from "../runtime/arguments.js";
import { PanicError } from "../runtime/panic.js";
import { composite, inner, scheduler, type Subject } from "../runtime/scheduler.js";
import { wakeAll } from "../runtime/wait-queue.js";
import { failed, ready } from "../runtime/wait.js";
import { type Cancel, type Context, withCancel } from "./context/context.js";

/** Options of {@link Broadcast.subscribe}. */
export interface SubscribeOptions {
  /** The buffer of the subscriber's channel. The default is 0. */
  readonly capacity?: number | undefined;
  /** What a send does if the channel cannot take its value at once. The default is `"wait"`. */
  readonly whenFull?: "wait" | "dropOldest" | "dropNewest" | undefined;
}

interface Subscription {
  readonly whenFull: SubscribeOptions["whenFull"];
  readonly cancel: Cancel;
}

/** Sends each value to every subscriber. All of them see the values in one order. */
export class Broadcast<T> {
  private readonly subject: Subject = { kind: "Broadcast" };
  private readonly subscribers = new Map<Chan<T>, Subscription>();
  private closed = false;

  /**
   * A channel of the values sent from now on. It closes when `ctx` ends or the broadcast closes,
   * and what is in its buffer can still be received.
   */
  subscribe(ctx: Context, options: SubscribeOptions = {}): RecvChan<T> {
    checkOption("options", options, "object");
    const { capacity = 0, whenFull = "wait" } = options;
    checkBound("options.capacity", capacity, 0);
    if (!["wait", "dropOldest", "dropNewest"].includes(whenFull)) {
      throw wrong("options.whenFull", '"wait", "dropOldest" or "dropNewest"', whenFull);
    }
    const [subscribed, cancel] = withCancel(ctx);
    const chan = new Chan<T>(capacity, { name: "subscriber" });

    scheduler?.touch(this.subject, "write");
    if (this.closed) cancel();
    if (subscribed.err()) {
      chan.close();
    } else {
      this.subscribers.set(chan, { whenFull, cancel });
      onAbort(subscribed.signal, () => this.unsubscribe(chan));
    }
    return chan;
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
      for (const [chan, { whenFull }] of this.subscribers) {
        if (chan.trySend(value)) continue;
        if (whenFull === "wait") blocked.push(chan.send(value, { signal }));
        else if (whenFull === "dropOldest" && chan.tryRecv()) chan.trySend(value);
      }
      if (blocked.length <= 1) return blocked[0] ?? ready();
      return composite(inner(Promise.all(blocked)).then(() => {}));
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

  private unsubscribe(chan: Chan<T>): void {
    scheduler?.touch(this.subject, "write");
    if (!this.subscribers.delete(chan)) return;
    wakeAll(chan.sendq); // first, or the close would make them panic
    chan.close();
  }
}
