import { nextTurn } from "../runtime/event-loop.js";
import { Ring } from "../runtime/ring.js";
import { Batch } from "./batch.js";
import type { Job } from "./job.js";
import type { Threads } from "./threads.js";

/** A batch is sized to take about this long, beside which a round trip to the thread is small. */
const BATCH_MS = 20;
const LARGEST_BATCH = 1024;

/** Queues jobs, and decides which go to which thread, and how many at a time. */
export class Dispatcher {
  private readonly queue = new Ring<Job>();
  /** Jobs taken back from batches, the oldest last. They go before those in `queue`. */
  private readonly returned: Job[] = [];
  /** At most one for each thread, so that nothing queues inside piscina, out of our reach. */
  private readonly batches = new Set<Batch>();
  private batchSize = 1;
  private dispatching = false;
  private onIdle: (() => void) | undefined = undefined;

  constructor(
    private readonly threads: Threads,
    private readonly size: number,
  ) {}

  add(job: Job): void {
    this.queue.push(job);
    this.dispatchSoon();
  }

  /** Resolves when no job is queued or running. It serves one caller at a time. */
  idle(): Promise<void> {
    return new Promise((resolve) => {
      this.onIdle = resolve;
      this.dispatchSoon();
    });
  }

  /** Ends the busy threads, and returns every unfinished job, for the caller to settle. */
  destroy(): Job[] {
    const jobs = [...this.batches].flatMap((batch) => batch.destroy());
    while (this.returned.length > 0) jobs.push(this.returned.pop()!);
    while (this.queue.size > 0) jobs.push(this.queue.shift());
    return jobs;
  }

  /** Waits for the next turn, so that the jobs offered in this one can travel together. */
  private dispatchSoon(): void {
    if (this.dispatching || this.batches.size === this.size) return;
    this.dispatching = true;
    nextTurn(() => {
      this.dispatching = false;
      while (this.batches.size < this.size) {
        const jobs = this.nextJobs();
        if (jobs.length === 0) break;
        void this.send(new Batch(jobs));
      }
      if (this.batches.size === 0) this.onIdle?.();
    });
  }

  /** Chooses the jobs for a thread that is idle. */
  private nextJobs(): Job[] {
    const jobs = this.dequeue();
    if (jobs.length > 0) return jobs;
    // A batch keeps its first job, or two idle threads could pass one back and forth for ever.
    for (const batch of this.batches) this.returned.push(...batch.takeBack(1));
    return this.dequeue();
  }

  private dequeue(): Job[] {
    const { queue, returned } = this;
    const idle = this.size - this.batches.size;
    const share = Math.min(this.batchSize, Math.ceil((queue.size + returned.length) / idle));
    const jobs: Job[] = [];
    while (jobs.length < share && queue.size + returned.length > 0) {
      const job = returned.pop() ?? queue.shift();
      if (job.settled) continue;
      if (job.travelsAlone) {
        if (jobs.length === 0) return [job];
        returned.push(job);
        break;
      }
      jobs.push(job);
    }
    return jobs;
  }

  private async send(batch: Batch): Promise<void> {
    this.batches.add(batch);
    await batch.run(this.threads);
    this.batches.delete(batch);
    this.returned.push(...batch.finish());

    const now = performance.now();
    const fits = Math.floor((BATCH_MS * batch.finished) / (now - batch.sentAt));
    this.batchSize =
      batch.finished > 0 ? Math.max(1, Math.min(fits, LARGEST_BATCH)) : LARGEST_BATCH;
    // A batch that is far overdue has met a long job. The jobs behind it should not wait for that.
    for (const other of this.batches) {
      if (now - other.sentAt > 3 * BATCH_MS) this.returned.push(...other.takeBack(1));
    }
    this.dispatchSoon();
  }
}
