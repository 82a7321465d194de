import type { Subject } from "../runtime/scheduler.js";
import { type Waiter, WaitQueue } from "../runtime/wait-queue.js";

/**
 * A queue that has an alarm set only while somebody waits in it. That is how a timer that nobody
 * waits on holds neither memory nor the process: the host has never heard of it.
 */
export class AlarmQueue extends WaitQueue {
  private cancel: (() => void) | undefined = undefined;

  /** @param setAlarm Sets the alarm, if one is needed, and returns the function that cancels it. */
  constructor(
    subject: Subject | undefined,
    private readonly setAlarm: () => (() => void) | undefined,
  ) {
    super(subject);
  }

  override push(waiter: Waiter): void {
    super.push(waiter);
    if (this.first === waiter) this.resetAlarm();
  }

  override remove(waiter: Waiter): void {
    super.remove(waiter);
    if (!this.first) this.resetAlarm();
  }

  resetAlarm(): void {
    this.cancel?.();
    this.cancel = this.first && this.setAlarm();
  }
}
