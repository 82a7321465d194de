import { liveSignal, type WaitOptions } from "../runtime/arguments.js";
import { PanicError } from "../runtime/panic.js";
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
  readonly subject: Subject;
  private readonly waiters: WaitQueue;

  constructor(
    readonly size: number,
    kind: string,
    name?: string,
  ) {
    this.subject = { kind, name, permits: size };
    this.waiters = new WaitQueue(this.subject);
  }

  tryTake(operation: string, count: number): boolean {
    scheduler?.touch(this.subject, "read");
    if (this.waiters.first || this.held + count > this.size) return false;
    this.held += count;
    scheduler?.record(operation, this.subject, count);
    return true;
  }

  take(operation: string, count: number, options: WaitOptions | undefined): Promise<void> {
    try {
      const signal = liveSignal(options);
      scheduler?.touch(this.subject, "send");
      if (this.tryTake(operation, count)) return ready();
      // When the first waiter gives up, those behind it may fit.
      return new Wait<void>(operation).join(this.waiters, count).park(signal, () => this.grant());
    } catch (error) {
      return failed(error);
    }
  }

  give(operation: string, count: number): void {
    this.held -= count;
    scheduler?.record(operation, this.subject, count);
    this.grant();
  }

  /** The error for giving back what is not held. */
  misuse(message: string): PanicError {
    scheduler?.touch(this.subject, "write");
    return new PanicError(message);
  }

  private grant(): void {
    for (let waiter; (waiter = this.waiters.first);) {
      const { wait } = waiter;
      const count = waiter.value as number;
      // A signal's earlier listener may be the caller. The waiter's withdrawal calls this again.
      if (this.held + count > this.size || wait.signal?.aborted) return;
      this.held += count;
      scheduler?.record(wait.operation, this.subject, count, wait);
      waiter.wake();
    }
  }
}
