import { onAbort } from "../runtime/abort.js";
import { hostClock } from "../runtime/host-clock.js";
import type { Outcome, Stored } from "./format.js";

/** One call of `QueuePool.run`, from when it is accepted until Redis holds nothing of it. */
export class Ticket {
  readonly promise: Promise<unknown>;
  /** Kept until the outcome comes, in case Redis loses the job. */
  job: Stored | undefined;
  /** Whether Redis has answered the attempt to add it. Until then it cannot be asked about. */
  sent = false;
  /** Whether the last check found no trace of it in Redis. */
  missed = false;
  /** Whether BullMQ has said that the job is completed. */
  completed = false;
  /** When a replica first refused it. */
  refusedAt: number | undefined = undefined;
  private stopTimer: (() => void) | undefined = undefined;
  private finish!: (outcome: Outcome) => void;

  constructor(
    readonly id: string,
    job: Stored,
    readonly timeout: number,
    signal: AbortSignal | undefined,
    onSettled: (ticket: Ticket) => void,
  ) {
    this.job = job;
    const unwatch = signal && onAbort(signal, (thrown) => this.settle({ thrown }));
    this.promise = new Promise((resolve, reject) => {
      this.finish = (outcome) => {
        unwatch?.();
        this.stopClock();
        if ("result" in outcome) resolve(outcome.result);
        else reject(outcome.thrown);
        onSettled(this);
      };
    });
  }

  get settled(): boolean {
    return this.job === undefined;
  }

  /** Counts its `timeout` afresh. */
  startClock(onTimeout: () => void): void {
    this.stopClock();
    if (this.timeout === Infinity || this.settled) return;
    this.stopTimer = hostClock.alarm(this.timeout, onTimeout);
  }

  stopClock(): void {
    this.stopTimer?.();
    this.stopTimer = undefined;
  }

  /** Only the first call counts, which is why a job that ran twice has one outcome. */
  settle(outcome: Outcome): void {
    if (this.settled) return;
    this.job = undefined;
    this.finish(outcome);
  }
}
