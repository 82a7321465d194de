import { liveSignal, type WaitOptions } from "../runtime/arguments.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import { WaitQueue } from "../runtime/wait-queue.js";
import { failed, ready, Wait } from "../runtime/wait.js";

/**
 * A fixed number of permits, handed out first come, first served. Every lock here is this: a mutex
 * has one permit, and a writer takes all of those that readers take singly.
 *
 * A small request never overtakes a large one, even when it would fit. Otherwise a stream of small
 * ones could starve the large one for ever.
 */
export class Permits {
  held = 0;
  private readonly waiters: WaitQueue;

  constructor(
    readonly size: number,
    subject: Subject,
  ) {
    this.waiters = new WaitQueue(subject);
  }

  tryTake(operation: string, count: number): boolean {
    if (this.waiters.first || this.held + count > this.size) return false;
    this.held += count;
    scheduler?.record(operation, this.waiters.subject, count);
    return true;
  }

  take(operation: string, count: number, options: WaitOptions | undefined): Promise<void> {
    try {
      const signal = liveSignal(options);
      if (this.tryTake(operation, count)) return ready();
      // When the first waiter gives up, those behind it may fit.
      return new Wait<void>(operation).join(this.waiters, count).park(signal, () => this.grant());
    } catch (error) {
      return failed(error);
    }
  }

  give(operation: string, count: number): void {
    this.held -= count;
    scheduler?.record(operation, this.waiters.subject, count);
    this.grant();
  }

  private grant(): void {
    for (let waiter; (waiter = this.waiters.first);) {
      const { wait } = waiter;
      const count = waiter.value as number;
      // A signal's earlier listener may be the caller. The waiter's withdrawal calls this again.
      if (this.held + count > this.size || wait.signal?.aborted) return;
      this.held += count;
      scheduler?.record(wait.operation, this.waiters.subject, count, wait);
      waiter.wake();
    }
  }
}
