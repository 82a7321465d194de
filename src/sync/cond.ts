import {
  liveSignal,
  nameOf,
  type NameOptions,
  type WaitOptions,
  wrong,
} from "../runtime/arguments.js";
import { scheduler } from "../runtime/scheduler.js";
import { WaitQueue, wakeAll } from "../runtime/wait-queue.js";
import { failed, park } from "../runtime/wait.js";
import type { Locker } from "./locker.js";

/**
 * A place to wait for a condition that a lock guards. A signal that finds nobody waiting is lost,
 * so test the condition in a loop: `while (!ready) await cond.wait()`.
 *
 * @group Locks and groups
 */
export class Cond {
  private readonly waiters: WaitQueue;

  constructor(
    private readonly l: Locker,
    options?: NameOptions,
  ) {
    if (typeof l?.lock !== "function" || typeof l.unlock !== "function") {
      throw wrong("l", "a Locker, such as a Mutex", l);
    }
    this.waiters = new WaitQueue({ kind: "Cond", name: nameOf(options) });
  }

  /** Unlocks, waits to be woken, and locks again. After an abort, too, the lock is held. */
  wait(options?: WaitOptions): Promise<void> {
    try {
      const signal = liveSignal(options);
      this.l.unlock();
      return this.lockAfter(park("wait", this.waiters, signal));
    } catch (error) {
      return failed(error);
    }
  }

  /** Wakes the goroutine that has waited longest, if there is one. */
  signal(): void {
    scheduler?.record("signal", this.waiters.subject);
    this.waiters.first?.wake();
  }

  /** Wakes every waiting goroutine. */
  broadcast(): void {
    scheduler?.record("broadcast", this.waiters.subject);
    wakeAll(this.waiters);
  }

  private async lockAfter(woken: Promise<void>): Promise<void> {
    try {
      await woken;
    } finally {
      await this.l.lock();
    }
  }
}
