import {
  checkFunction,
  liveSignal,
  nameOf,
  type NameOptions,
  type WaitOptions,
} from "../runtime/arguments.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import { WaitQueue, wakeAll } from "../runtime/wait-queue.js";
import { failed, park, ready } from "../runtime/wait.js";

/**
 * Runs one function, once, however many goroutines ask.
 *
 * @group Locks and groups
 */
export class Once {
  private state: "new" | "running" | "finished" = "new";
  private readonly subject: Subject;
  private readonly waiters: WaitQueue;

  constructor(options?: NameOptions) {
    this.subject = { kind: "Once", name: nameOf(options) };
    this.waiters = new WaitQueue(this.subject);
  }

  /**
   * The first call runs `fn`, and no call returns until that has ended. If it throws, only the first
   * call rejects, and nothing runs again. An abort withdraws a later caller; it cannot stop `fn`.
   */
  do(fn: () => unknown, options?: WaitOptions): Promise<void> {
    try {
      checkFunction("fn", fn);
      const signal = liveSignal(options);
      scheduler?.touch(this.subject, "read");
      if (this.state === "new") return this.run(fn);
      return this.state === "running" ? park("do", this.waiters, signal) : ready();
    } catch (error) {
      return failed(error);
    }
  }

  private async run(fn: () => unknown): Promise<void> {
    this.state = "running";
    scheduler?.record("begin", this.subject);
    try {
      await fn();
    } finally {
      this.state = "finished";
      scheduler?.record("finish", this.subject);
      wakeAll(this.waiters);
      await ready(); // like every wait, a point where others may run
    }
  }
}
