// A job that kills its worker takes the worker's other jobs with it, and BullMQ cannot tell which was
// to blame. So a job that keeps stalling runs alone, and only those runs count against it.
//
// One stall is not enough: every deploy that kills a busy worker would then have the other workers
// run hundreds of healthy jobs one at a time.
//
// A suspect may be a long job, or one that waits for another job of the queue. So it holds the worker
// up only for a while, which doubles with each stall, and then runs on in company.

import type { Job } from "bullmq";
import { nextTurn } from "../runtime/event-loop.js";
import { background, RWMutex, withTimeout } from "../sync/index.js";
import { drain } from "./drain.js";
import type { PatientWorker } from "./patient-worker.js";

const STALLS_IN_COMPANY = 2;
const STALLS_ALONE = 9;
/** BullMQ's own limit, for a job that kills its worker only after it has stopped running alone. */
export const MOST_STALLS = 100;
const SHORTEST_MS = 1000;
const LONGEST_MS = 60_000;

const isSuspect = (job: Job) => job.stalledCounter >= STALLS_IN_COMPANY;

export class Quarantine {
  /** A job in company has a read lock on this, and one that runs alone the write lock. */
  private readonly company = new RWMutex({ name: "running jobs" });
  private readonly tasks = new Set<Promise<unknown>>();

  constructor(private readonly worker: PatientWorker) {
    worker.isUrgent = isSuspect;
  }

  /** Calls `task`, alone if `job` is a suspect. `onWait` is called first if it has to wait its turn. */
  run<T>(job: Job, task: () => Promise<T>, onWait: () => void): Promise<T> {
    const running = isSuspect(job)
      ? this.runAlone(job, task, onWait)
      : this.runInCompany(task, onWait);
    this.tasks.add(running);
    return running.finally(() => this.tasks.delete(running));
  }

  /** Resolves when every task that was given so far has ended. */
  async emptied(): Promise<void> {
    await Promise.allSettled(this.tasks);
  }

  private async runInCompany<T>(task: () => Promise<T>, onWait: () => void): Promise<T> {
    if (!this.company.tryRLock()) {
      onWait();
      await this.company.rLock();
    }
    return task().finally(() => this.company.rUnlock());
  }

  private async runAlone<T>(job: Job, task: () => Promise<T>, onWait: () => void): Promise<T> {
    // The job's progress, which nothing else uses, counts its runs alone.
    const runs = Number(job.progress);
    if (runs >= STALLS_ALONE) throw new Error(`it stalled ${job.stalledCounter} times`);
    const count = (n: number) => drain(job.updateProgress(n), () => !this.worker.isPaused());
    const ms = Math.min(SHORTEST_MS * 2 ** (job.stalledCounter - STALLS_IN_COMPANY), LONGEST_MS);

    // More jobs would only wait here, and die with it.
    const resumeFetching = this.worker.holdFetching();
    onWait();
    const [waiting, stopWaiting] = withTimeout(background(), ms);
    const isAlone = await this.company
      .lock(waiting)
      .then(
        () => true,
        () => false,
      )
      .finally(stopWaiting);
    if (!isAlone) {
      resumeFetching();
      return this.runInCompany(task, onWait);
    }

    let running: Promise<T>;
    try {
      // This follows the outcomes of the jobs that have just ended, so they are safe once it is answered.
      await new Promise<void>(nextTurn);
      await count(runs + 1);
      running = task();
      if (await endsWithin(running, ms)) return await running;
      await count(runs).catch(() => {}); // from now on, a death need not be its fault
    } finally {
      this.company.unlock();
      resumeFetching();
    }
    return this.runInCompany(
      () => running,
      () => {},
    );
  }
}

async function endsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  const [ctx, stop] = withTimeout(background(), ms);
  let hasEnded = false;
  const end = () => ((hasEnded = true), stop());
  work.then(end, end);
  await ctx.done.recv();
  return hasEnded;
}
