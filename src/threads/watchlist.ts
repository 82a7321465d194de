import { onAbort } from "../runtime/abort.js";
import type { Job } from "./job.js";

/**
 * A pool's unsettled jobs that share a signal, in order. They share one watch on it too. With a
 * watch for each, the garbage collector takes about a third of a trivial job's time.
 */
export class Watchlist {
  /** Doubly linked, so that any job can leave in constant time. */
  private first: Job | undefined = undefined;
  private last: Job | undefined = undefined;
  private unwatch: (() => void) | undefined = undefined;

  /** @param terminate Whether an abort ends the threads of the jobs that have started. */
  constructor(
    private readonly signal: AbortSignal,
    private readonly terminate: boolean,
  ) {}

  add(job: Job): void {
    job.watchlist = this;
    job.prev = this.last;
    if (this.last) this.last.next = job;
    else {
      this.first = job;
      this.watch();
    }
    this.last = job;
  }

  remove(job: Job): void {
    const { prev, next } = job;
    if (prev) prev.next = next;
    else this.first = next;
    if (next) next.prev = prev;
    else this.last = prev;
    job.prev = job.next = undefined;
    if (!this.first) this.unwatch!();
  }

  private watch(): void {
    const started: Job[] = [];
    this.unwatch = onAbort(
      this.signal,
      (reason) => {
        for (let job; (job = this.first);) {
          if (job.batch?.withdraw(job.index) === false && this.terminate) started.push(job);
          job.settle(false, reason);
        }
      },
      () => started.splice(0).forEach((job) => job.batch!.terminate(job.index)),
    );
  }
}
