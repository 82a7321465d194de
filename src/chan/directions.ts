import type { WaitOptions } from "../runtime/arguments.js";

// These keys exist only in the types. No other library can name them, so only ours implements the
// interfaces. They also make variance sound, since TypeScript compares methods in both directions.
export declare const sends: unique symbol;
export declare const receives: unique symbol;

/**
 * Go's `v, ok := <-ch`. `ok` is false once the channel is closed and drained.
 *
 * @group Channels and select
 */
export type Received<T> = readonly [value: T, ok: true] | readonly [value: undefined, ok: false];

/**
 * The sending end of a channel: Go's `chan<- T`.
 *
 * @group Channels and select
 */
export interface SendChan<in T> {
  /** @hidden */
  readonly [sends]: (value: T) => void;
  /**
   * Waits until a receiver or the buffer takes `value`. Rejects with a `PanicError` if the channel
   * is closed, or closes first. After an abort the value has not been sent.
   */
  send(value: T, options?: WaitOptions): Promise<void>;
  /** Sends only if that needs no wait. Throws a `PanicError` if the channel is closed. */
  trySend(value: T): boolean;
  /**
   * A loop of sends that is much faster than writing one. It does not close the channel. After an
   * abort or a panic the earlier values have been sent, and the last one taken from `values` has not.
   */
  sendAll(values: Iterable<T> | AsyncIterable<T>, options?: WaitOptions): Promise<void>;
  /**
   * Says that no more values will come. Buffered values can still be received, and blocked senders
   * panic. Throws a `PanicError` if the channel is already closed.
   */
  close(): void;
  /** The number of values in the buffer. */
  readonly len: number;
  /** The size of the buffer. */
  readonly cap: number;
}

/**
 * The receiving end of a channel: Go's `<-chan T`.
 *
 * @group Channels and select
 */
export interface RecvChan<out T> {
  /** @hidden */
  readonly [receives]: () => T;
  /** Waits for a value or the close. After an abort no value has been taken. */
  recv(options?: WaitOptions): Promise<Received<T>>;
  /** Waits for a value. Rejects with a `ClosedError` once the channel is closed and drained. After an abort no value has been taken. */
  recvOrThrow(options?: WaitOptions): Promise<T>;
  /** Receives only if that needs no wait. `undefined` means that it would block. */
  tryRecv(): Received<T> | undefined;
  /**
   * Waits for one value, and takes up to `max` of those that are there. An empty array means closed
   * and drained. After an abort no value has been taken.
   */
  recvMany(max: number, options?: WaitOptions): Promise<T[]>;
  /** The number of values in the buffer. */
  readonly len: number;
  /** The size of the buffer. */
  readonly cap: number;
  /** Go's `range`. Leaving the loop neither closes the channel nor loses a value. */
  [Symbol.asyncIterator](): AsyncIterator<T>;
}
