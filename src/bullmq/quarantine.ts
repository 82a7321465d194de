// A job that kills its worker takes the worker's other jobs with it, and BullMQ cannot tell which was
// to blame. So a job that keeps stalling runs alone, and only those runs count against it.
//
// One stall is not enough: every deploy that kills a busy worker would then have the other workers
// run hundreds of healthy jobs one at a time.

import type { Job, Worker } from "bullmq";
import { nextTurn } from "../runtime/event-loop.js";
import { RWMutex } from "../sync/index.js";
import { drain } from "./drain.js";

const STALLS_IN_COMPANY = 2;
const STALLS_ALONE = 9;
/** BullMQ's own limit, for a job that kills its worker before it gets here. */
export const MOST_STALLS = 100;

const isSuspect = (job: Job) => job.stalledCounter >= STALLS_IN_COMPANY;

export class Quarantine {
  private readonly running = new RWMutex({ name: "running jobs" });
  private suspects = 0;

  constructor(private readonly worker: Worker) {
    // A worker that has a suspect takes no more jobs, which would only wait here and die with it.
    const { concurrency } = worker;
    worker.on("active", (job) => {
      worker.concurrency = isSuspect(job) || this.suspects > 0 ? 1 : concurrency;
    });
  }

  /** Calls `task`, alone if `job` is a suspect. `onWait` is called first if it has to wait its turn. */
  async run<T>(job: Job, task: () => Promise<T>, onWait: () => void): Promise<T> {
    const { running } = this;
    if (!isSuspect(job)) {
      if (!running.tryRLock()) {
        onWait();
        await running.rLock();
      }
      return task().finally(() => running.rUnlock());
    }
    // The job's progress, which nothing else uses, counts its runs alone.
    const runs = Number(job.progress);
    if (runs >= STALLS_ALONE) throw new Error(`it stalled ${job.stalledCounter} times`);
    this.suspects++;
    onWait();
    await running.lock();
    try {
      // This follows the outcomes of the jobs that have just ended, so they are safe once it is answered.
      await new Promise<void>(nextTurn);
      await drain(job.updateProgress(runs + 1), () => !this.worker.isPaused());
      return await task();
    } finally {
      this.suspects--;
      running.unlock();
    }
  }

  /** Resolves when every task that was given so far has ended. */
  async emptied(): Promise<void> {
    await this.running.lock();
    this.running.unlock();
  }
}
