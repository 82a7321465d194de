import { onAbort } from "../runtime/abort.js";
import type { Job } from "./job.js";

/**
 * A pool's unsettled jobs that share a signal, in order. They share one watch on it too. With a
 * watch for each, the garbage collector takes about a third of a trivial job's time.
 */
export class Watchlist {
  private readonly jobs = new Set<Job>();
  private unwatch: (() => void) | undefined = undefined;

  /** @param terminate Whether an abort ends the threads of the jobs that have started. */
  constructor(
    private readonly signal: AbortSignal,
    private readonly terminate: boolean,
  ) {}

  add(job: Job): void {
    job.watchlist = this;
    if (this.jobs.add(job).size === 1) this.watch();
  }

  remove(job: Job): void {
    this.jobs.delete(job);
    if (this.jobs.size === 0) this.unwatch!();
  }

  private watch(): void {
    const started: Job[] = [];
    this.unwatch = onAbort(
      this.signal,
      (reason) => {
        for (const job of this.jobs) {
          if (job.thread?.withdraw(job) === false && this.terminate) started.push(job);
          job.settle(false, reason);
        }
      },
      () => started.forEach((job) => job.thread?.interrupt(job)),
    );
  }
}
