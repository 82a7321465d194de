import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import {
  checkCount,
  checkOption,
  liveSignal,
  type WaitOptions,
  wrong,
} from "../runtime/arguments.js";
import { nextTurn } from "../runtime/event-loop.js";
import { Ring } from "../runtime/ring.js";
import { fromFunction, type WorkerFuncs } from "../split/index.js";
import { Batch } from "./batch.js";
import { Job } from "./job.js";
import { Threads } from "./threads.js";

/** Options of {@link ThreadPool}. */
export interface ThreadPoolOptions {
  /** The name of the function in the module. The default is `"default"`. */
  readonly export?: string | undefined;
  /** The default is the number of cores. */
  readonly threads?: number | undefined;
}

/** A batch is sized to take about this long, beside which a round trip to the thread is small. */
const BATCH_MS = 20;
const LARGEST_BATCH = 1024;
/** Jobs can be batched only if many are offered at once, so `funcs` has this many for each thread. */
const FUNCS_PER_THREAD = 64;

/** Runs a module's function on worker threads, for work that needs more than one core. */
export class ThreadPool<J = unknown, R = unknown> {
  /** Workers for `split`, `splitSlice` and `Splitter` that run their jobs on this pool. */
  readonly funcs: WorkerFuncs<J, R>;
  private readonly url: string;
  private readonly name: string;
  private readonly size: number;
  private readonly threads: Threads;
  private readonly queue = new Ring<Job>();
  /** Jobs taken back from batches, the oldest last. They go before those in `queue`. */
  private readonly returned: Job[] = [];
  /** At most one for each thread, so that nothing queues inside piscina, out of our reach. */
  private readonly batches = new Set<Batch>();
  private batchSize = 1;
  private dispatching = false;
  private closing: Promise<void> | undefined = undefined;
  private onIdle: (() => void) | undefined = undefined;

  /** @param module A file URL, or a path: absolute, or relative to the working directory. */
  constructor(module: URL | string, options?: ThreadPoolOptions) {
    checkOption("options", options, "object");
    checkOption("options.export", options?.export, "string");
    this.url = urlOf(module);
    this.name = options?.export ?? "default";
    this.size = options?.threads ?? availableParallelism();
    checkCount("options.threads", this.size, 1);
    this.funcs = fromFunction((job: J, ctx) => this.run(job, ctx), this.size * FUNCS_PER_THREAD);
    this.threads = new Threads(this.size);
  }

  /**
   * Calls the module's function on a thread, with a clone of `job`. After an abort a queued job never
   * runs, and one that has started is abandoned: it runs on, and its outcome is dropped.
   */
  run(job: J, options?: WaitOptions): Promise<R> {
    try {
      const signal = liveSignal(options);
      if (this.closing) throw new Error("the ThreadPool is closed, and takes no more jobs");
      const accepted = new Job(snapshot(job), signal);
      this.queue.push(accepted);
      this.dispatchSoon();
      return accepted.promise as Promise<R>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Takes no more jobs, finishes those accepted, and ends the threads. */
  close(): Promise<void> {
    return (this.closing ??= new Promise<void>((resolve) => {
      this.onIdle = resolve;
      this.dispatchSoon();
    }).then(() => this.threads.end()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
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
    const share = Math.min(this.batchSize, Math.ceil((queue.size + returned.length) / this.size));
    const jobs: Job[] = [];
    while (jobs.length < share && queue.size + returned.length > 0) {
      const job = returned.pop() ?? queue.shift();
      if (!job.settled) jobs.push(job);
    }
    return jobs;
  }

  private async send(batch: Batch): Promise<void> {
    this.batches.add(batch);
    const survivors = await batch.run(this.threads, this.url, this.name);
    this.batches.delete(batch);
    this.returned.push(...survivors);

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

function urlOf(module: URL | string): string {
  if (module instanceof URL) return module.href;
  if (typeof module !== "string" || !module) throw wrong("module", "a URL or a path", module);
  return /^(file|data):/.test(module) ? module : pathToFileURL(module).href;
}

/**
 * Cloning now, not when the batch leaves, lets the caller reuse the object, and makes a job that
 * cannot be cloned fail alone.
 */
function snapshot(job: unknown): unknown {
  return Object(job) === job || typeof job === "symbol" ? structuredClone(job) : job;
}
