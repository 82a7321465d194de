import {
  checkFunction,
  liveSignal,
  nameOf,
  type NameOptions,
  type WaitOptions,
  wrongNumber,
} from "../runtime/arguments.js";
import { gosched, spawn } from "../runtime/go.js";
import { PanicError } from "../runtime/panic.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import { WaitQueue, wakeAll } from "../runtime/wait-queue.js";
import { failed, park, ready } from "../runtime/wait.js";

/**
 * Counts unfinished work, so that a goroutine can wait for all of it.
 *
 * @example
 * ```ts
 * import { sleep, WaitGroup } from "gochan";
 *
 * const group = new WaitGroup();
 * let finished = 0;
 * for (const ms of [1, 2, 3]) group.go(() => sleep(ms).then(() => finished++));
 * await group.wait();
 * console.log(finished);
 * ```
 * ```text
 * 3
 * ```
 *
 * @group Locks and groups
 */
export class WaitGroup {
  private count = 0;
  private readonly subject: Subject;
  private readonly waiters: WaitQueue;

  constructor(options?: NameOptions) {
    this.subject = { kind: "WaitGroup", name: nameOf(options) };
    this.waiters = new WaitQueue(this.subject);
  }

  /** Adds to the counter. Call it before starting the goroutine, or `wait` may return too soon. */
  add(delta = 1): void {
    if (!Number.isSafeInteger(delta)) throw wrongNumber("delta", "a whole number", delta);
    if (this.count + delta < 0) {
      scheduler?.touch(this.subject, "write");
      throw new PanicError("sync: negative WaitGroup counter");
    }
    this.count += delta;
    scheduler?.record(delta < 0 ? "done" : "add", this.subject, this.count);
    if (this.count === 0) wakeAll(this.waiters);
  }

  /** Takes one from the counter. Throws a `PanicError` if it is zero. */
  done(): void {
    this.add(-1);
  }

  /** Runs `fn` as a counted goroutine. If it throws, the error escapes, and then it counts down. */
  go(fn: () => unknown): void {
    checkFunction("fn", fn);
    this.add();
    spawn(async () => {
      try {
        await fn();
      } catch (error) {
        // The host reports it when this turn ends. A waiter woken sooner could exit in silence.
        void gosched().then(() => this.done());
        throw error;
      }
      this.done();
    }, fn);
  }

  /** Waits until the counter is zero. An abort ends only this wait; the work goes on. */
  wait(options?: WaitOptions): Promise<void> {
    try {
      const signal = liveSignal(options);
      scheduler?.touch(this.subject, "recv");
      return this.count === 0 ? ready() : park("wait", this.waiters, signal);
    } catch (error) {
      return failed(error);
    }
  }
}
