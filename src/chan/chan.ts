// Between any two operations, these hold:
//
// 1. The buffer holds at most `cap` values.
// 2. A receiver waits only if the buffer is empty.
// 3. A sender waits only if the buffer is full.
// 4. Senders and receivers do not both wait, unless all are one select, which cannot meet itself.
// 5. Nobody waits on a closed channel.
//
// A value is always in exactly one place: with its blocked sender, in the buffer, or in the outcome
// of one receive. It moves synchronously, so it is delivered exactly once.

import {
  checkBound,
  liveSignal,
  nameOf,
  THIS_COPY,
  type NameOptions,
  type WaitOptions,
} from "../runtime/arguments.js";
import type { Received, receives, RecvChan, SendChan, sends } from "./directions.js";
import { ClosedError, panicOf, raisedByAwaiter, titleOf } from "./errors.js";
import type { PanicError } from "../runtime/panic.js";
import { Range } from "./range.js";
import { Ring } from "../runtime/ring.js";
import { isLive, scheduler } from "../runtime/scheduler.js";
import { sendAll } from "./send-all.js";
import { type Shape, WaitQueue } from "../runtime/wait-queue.js";
import { failed, mayGoOn, park, ready, readyLater, type Wait } from "../runtime/wait.js";

/**
 * After a hand-off the receiver resumes first, finds nothing and blocks again, for every value of a
 * stream. Letting the sender go first once puts it a value ahead, and the receiver stops blocking.
 * Either order is right: the value has already moved. With the fast path in `recv`, this saves 35% of
 * a buffered message's instructions, and 15% of an unbuffered one's.
 */
const LEAD_EVERY = 32;

const asReceived: Shape = (value, ok) => [value, ok];
const asBatch: Shape = (value, ok) => (ok ? [value] : []);

/**
 * A queue of values between goroutines, with Go's semantics.
 *
 * @example
 * ```ts
 * import { Chan, go } from "gochan";
 *
 * const ch = new Chan<string>();
 * go(() => ch.send("hello").then(() => ch.close()));
 * for await (const word of ch) console.log(word);
 * ```
 * ```text
 * hello
 * ```
 *
 * @group Channels and select
 */
export class Chan<in out T = void> implements SendChan<T>, RecvChan<T> {
  /** @hidden */
  declare readonly [sends]: (value: T) => void;
  /** @hidden */
  declare readonly [receives]: () => T;

  readonly cap: number;
  /** @internal */
  readonly name: string | undefined;
  /** @internal */
  sendq: WaitQueue = new WaitQueue(this);
  /** @internal */
  recvq: WaitQueue = new WaitQueue(this);
  /** @internal */
  readonly buffer = new Ring<T>();
  private closed = false;
  private handOffs = 0;

  /** @param capacity The size of the buffer. With 0, each send waits for its receiver. */
  constructor(capacity = 0, options?: NameOptions) {
    checkBound("capacity", capacity, 0);
    this.cap = capacity;
    this.name = nameOf(options);
  }

  get len(): number {
    scheduler?.touch(this, "read");
    return this.buffer.size;
  }

  // The methods are documented in directions.ts. The `scheduler?.` lines only inform a test or a monitor.

  trySend(value: T): boolean {
    scheduler?.touch(this, "write");
    if (this.closed) throw this.panic("send on closed channel");
    const receiver = this.recvq.first;
    if (receiver === undefined && this.buffer.size >= this.cap) return false;

    scheduler?.record("send", this, value);
    if (receiver !== undefined) {
      // The buffer is empty (2), so the value overtakes nothing by going straight across.
      scheduler?.record("recv", this, value, receiver.wait);
      receiver.wake(value);
    } else {
      this.buffer.push(value);
    }
    return true;
  }

  tryRecv(): Received<T> | undefined {
    scheduler?.touch(this, "read");
    if (this.holdsValue()) return [this.take(), true];
    if (!this.closed) return undefined;
    scheduler?.record("recv closed", this);
    return [undefined, false];
  }

  send(value: T, options?: WaitOptions): Promise<void> {
    try {
      const signal = liveSignal(options);
      scheduler?.touch(this, "send");
      // A fast path; see LEAD_EVERY. The last line alone is the whole of send.
      if (this.recvq.first !== undefined && ++this.handOffs % LEAD_EVERY === 0 && isLive()) {
        const sent = readyLater();
        this.trySend(value);
        return sent;
      }
      return this.trySend(value) ? ready() : park("send", this.sendq, signal, value);
    } catch (error) {
      return failed(error);
    }
  }

  recv(options?: WaitOptions): Promise<Received<T>> {
    try {
      const signal = liveSignal(options);
      // A fast path for the lines below: V8 need not search a pair built here for a `then`.
      if (this.holdsValue() && mayGoOn()) {
        const value = this.take();
        return Promise.resolve([value, true]);
      }
      scheduler?.touch(this, "recv");
      const received = this.tryRecv();
      return received ? ready(received) : park("recv", this.recvq, signal, undefined, asReceived);
    } catch (error) {
      return failed(error);
    }
  }

  async recvOrThrow(options?: WaitOptions): Promise<T> {
    const [value, ok] = await this.recv(options);
    if (ok) return value;
    throw new ClosedError(`${titleOf(this.name)} is closed, and has no more values`);
  }

  sendAll(values: Iterable<T> | AsyncIterable<T>, options?: WaitOptions): Promise<void> {
    return sendAll(this, values, options);
  }

  recvMany(max: number, options?: WaitOptions): Promise<T[]> {
    try {
      checkBound("max", max, 1);
      const signal = liveSignal(options);
      const first = this.tryRecv();
      if (!first) return park("recvMany", this.recvq, signal, undefined, asBatch);
      const values = first[1] ? [first[0]] : [];
      while (values.length < max && this.holdsValue()) values.push(this.take());
      return ready(values);
    } catch (error) {
      return failed(error);
    }
  }

  close(): void {
    if (this.closed) throw this.panic("close of closed channel");
    this.closed = true;
    scheduler?.record("close", this);
    for (let receiver; (receiver = this.recvq.first);) {
      scheduler?.record("recv closed", this, undefined, receiver.wait);
      receiver.wake(undefined, false);
    }
    for (let sender; (sender = this.sendq.first);) {
      const error = this.panic("send on closed channel", sender.wait);
      // A simulation's report names the sender by itself.
      if (isLive()) sender.wait.succeed(raisedByAwaiter(error));
      else sender.wait.fail(error);
    }
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    return new Range(this);
  }

  /** @internal Whether a send would finish at once. Panicking counts, as in Go. */
  canSend(): boolean {
    return this.closed || this.recvq.first !== undefined || this.buffer.size < this.cap;
  }

  /** @internal Whether a receive would finish at once. */
  canRecv(): boolean {
    return this.closed || this.holdsValue();
  }

  /** @internal */
  get kind(): string {
    return "chan";
  }

  /** @internal */
  get gochanCopy(): object {
    return THIS_COPY;
  }

  private holdsValue(): boolean {
    return this.buffer.size > 0 || this.sendq.first !== undefined;
  }

  /** Takes the oldest value, and lets the longest-waiting sender finish. */
  private take(): T {
    const sender = this.sendq.first;
    const buffered = this.buffer.size > 0;
    const value = buffered ? this.buffer.shift() : (sender!.value as T);
    if (buffered) scheduler?.record("recv", this, value);
    if (sender !== undefined) {
      scheduler?.record("send", this, sender.value, sender.wait);
      // The buffer was full (3), so the sender's value belongs in the slot just freed.
      if (buffered) this.buffer.push(sender.value as T);
      else scheduler?.record("recv", this, value);
      sender.wake();
    }
    return value;
  }

  private panic(message: string, by?: Wait): PanicError {
    const error = panicOf(message, this.name, by !== undefined);
    scheduler?.record("panic", this, error, by);
    return error;
  }
}
