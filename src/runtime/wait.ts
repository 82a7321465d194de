// The one waiting mechanism. Channels, select, timers and locks all end an operation in one of
// three ways: `ready`, `failed` or `park`. Cancellation, fairness and the scheduler's switch points
// are therefore written once, here.

import { onAbort } from "./abort.js";
import { isLive, scheduler } from "./scheduler.js";
import { mayResume, resumeFairly, resumeInOrder } from "./time-slice.js";
import { type Shape, type WaitQueue, Waiter } from "./wait-queue.js";

/**
 * One operation in progress, and its one promise. The outcome is decided, and the operation taken
 * out of every queue, in a single synchronous step. Nothing can find it afterwards, which is why it
 * cannot both happen and be withdrawn, or happen twice.
 */
export class Wait<R = unknown> {
  readonly promise: Promise<R>;
  /** The scheduler that it began under, which is the one that resumes it. */
  readonly scheduler = scheduler;
  /** Its places in queues, linked by `sibling`. */
  waiters: Waiter | undefined = undefined;
  signal: AbortSignal | undefined = undefined;
  failed = false;
  outcome: unknown = undefined;
  private unwatch: (() => void) | undefined = undefined;
  private resolve!: (result: never) => void;
  private reject!: (error: unknown) => void;

  /** @param operation What a report calls it. */
  constructor(readonly operation: string) {
    this.scheduler?.expectWait?.();
    this.promise = new Promise<R>((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  join(queue: WaitQueue, value?: unknown, shape?: Shape, key?: unknown): this {
    this.waiters = new Waiter(this, queue, value, shape, key, this.waiters);
    queue.push(this.waiters);
    return this;
  }

  /** Blocks until a waiter is woken or `signal` aborts. */
  park(signal: AbortSignal | undefined, afterAbort?: () => void): Promise<R> {
    if (signal !== undefined) this.watch(signal, afterAbort);
    this.scheduler?.block(this);
    return this.promise;
  }

  succeed(result: R): void {
    this.outcome = result;
    this.withdraw();
    const waker = scheduler ?? this.scheduler;
    if (waker !== undefined) waker.wake(this);
    else resumeFairly(this);
  }

  fail(error: unknown): void {
    this.failed = true;
    this.succeed(error as R);
  }

  withdraw(): void {
    for (let waiter = this.waiters; waiter !== undefined; waiter = waiter.sibling) {
      waiter.queue.remove(waiter);
    }
    this.waiters = undefined;
    this.unwatch?.();
  }

  /** Settles the promise, so that the goroutine that awaits it runs on. */
  resume(): void {
    if (this.failed) this.reject(this.outcome);
    else this.resolve(this.outcome as never);
  }

  private watch(signal: AbortSignal, afterAbort: (() => void) | undefined): void {
    this.signal = signal;
    this.unwatch = onAbort(signal, (reason) => this.fail(reason), afterAbort);
  }
}

const RESOLVED = /* @__PURE__ */ Promise.resolve();

/** Whether a goroutine whose operation is ready may simply carry on. */
export function mayGoOn(): boolean {
  return isLive() && mayResume();
}

/** The promise of an operation that finished without blocking. */
export function ready(): Promise<void>;
export function ready<R>(result: R): Promise<R>;
export function ready(result?: unknown): Promise<unknown> {
  if (mayGoOn()) return result === undefined ? RESOLVED : Promise.resolve(result);
  const wait = new Wait("");
  wait.succeed(result);
  return wait.promise;
}

/** Resolves when those already in line for the time slice have resumed. */
export function readyLater(): Promise<void> {
  return new Promise((resume) => resumeInOrder({ resume }));
}

/** The promise of an operation that failed without blocking. */
export function failed(error: unknown): Promise<never> {
  const wait = new Wait<never>("");
  wait.fail(error);
  return wait.promise;
}

/** The promise of an operation that blocks in one queue. */
export function park<R = void>(
  operation: string,
  queue: WaitQueue,
  signal: AbortSignal | undefined,
  value?: unknown,
  shape?: Shape,
): Promise<R> {
  return new Wait<R>(operation).join(queue, value, shape).park(signal);
}
