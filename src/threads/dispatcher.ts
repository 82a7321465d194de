import { clearInterval, setInterval } from "node:timers";
import type { Worker } from "node:worker_threads";
import { nextTurn } from "../runtime/event-loop.js";
import { Ring } from "../runtime/ring.js";
import { toError } from "../split/to-error.js";
import type { Job } from "./job.js";
import type { Setup } from "./protocol.js";
import { LARGEST_BATCH, type Owner, Thread } from "./thread.js";
import { weigh } from "./weigh.js";

/** A batch is sized to take about this long, beside which a round trip to the thread is small. */
const BATCH_MS = 20;
/** A thread holds a whole batch at once, so it is kept to about this size, or to one job. */
const BATCH_BYTES = 2 ** 20;
/** After a thread has failed to load the module, the others carry on alone for this long. */
const RELOAD_MS = 1000;

/** Queues jobs, keeps enough threads for them, and decides which go to which, and how many at a time. */
export class Dispatcher implements Owner {
  threads: Thread[];
  private readonly queue = new Ring<Job>();
  /** Jobs taken back from threads, the oldest last. They go before those in `queue`. */
  private readonly returned: Job[] = [];
  private batchSize = 1;
  private dispatching = false;
  private pause: NodeJS.Timeout | undefined = undefined;
  private lastWarning = "";
  private onDrained: (() => void) | undefined = undefined;

  constructor(
    private readonly module: Pick<Setup, "url" | "name">,
    private readonly size: number,
    private readonly spawn: () => Worker,
  ) {
    this.threads = Array.from({ length: size }, () => new Thread(spawn(), this));
  }

  /** A thread that has nothing to do. */
  free(): Thread | undefined {
    return this.queued > 0 ? undefined : this.threads.find(({ state }) => state === "idle");
  }

  /** A job that transfers something is never batched, so it need not wait for others to be offered. */
  add(job: Job): void {
    const thread = job.moved && this.free();
    if (thread) return thread.run([job]);
    this.queue.push(job);
    this.dispatchSoon();
  }

  /** Resolves when no job is queued or running, and no thread is loading. It serves one caller. */
  drained(): Promise<void> {
    return new Promise((resolve) => {
      this.onDrained = resolve;
      this.dispatchSoon();
    });
  }

  /** Ends every thread, and fails every unfinished job with `error`. */
  async end(error?: Error): Promise<void> {
    const exits = this.threads.map((thread) => thread.end(error));
    this.failQueued(error);
    await Promise.all(exits);
  }

  onIdle({ answered, sentAt }: Thread): void {
    const now = performance.now();
    const fits = Math.floor((BATCH_MS * answered) / (now - sentAt));
    if (answered > 0) this.batchSize = Math.max(1, Math.min(fits, LARGEST_BATCH));
    // A batch that is far overdue has met a long job. The jobs behind it should not wait for that.
    this.takeBack(now - 3 * BATCH_MS);
    this.dispatchSoon();
  }

  onEnd(thread: Thread | undefined, unstarted: Job[], failure: Error | undefined): void {
    this.threads = this.threads.filter((other) => other !== thread);
    this.returned.push(...unstarted);
    if (this.count("cold") === this.threads.length) {
      // No other thread can take the jobs. The next one to be offered makes a new thread try again.
      if (failure) this.failQueued(failure);
      this.resume();
    } else if (failure) {
      this.pause ??= setInterval(() => {
        if (!this.threads.some((other) => other.hasLoaded)) return;
        const warning = `a ThreadPool thread failed to start, and is replaced: ${failure.message}`;
        if (warning !== this.lastWarning) process.emitWarning((this.lastWarning = warning));
        this.resume();
      }, RELOAD_MS).unref();
    }
    this.dispatchSoon();
  }

  private resume(): void {
    clearInterval(this.pause);
    this.pause = undefined;
    this.dispatchSoon();
  }

  private get queued(): number {
    return this.queue.size + this.returned.length;
  }

  private count(state: Thread["state"]): number {
    return this.threads.reduce((count, thread) => count + Number(thread.state === state), 0);
  }

  private failQueued(error: unknown): void {
    while (this.queued > 0) (this.returned.pop() ?? this.queue.shift()).settle(false, error);
  }

  /** Waits for the next turn, so that the jobs offered in this one can travel together. */
  private dispatchSoon(): void {
    if (this.dispatching) return;
    this.dispatching = true;
    nextTurn(() => {
      this.dispatching = false;
      for (const thread of this.threads) {
        if (thread.state !== "idle") continue;
        if (this.queued === 0) this.takeBack(Infinity);
        if (this.queued === 0) break;
        const jobs = this.dequeue();
        if (jobs.length > 0) thread.run(jobs);
        else this.dispatchSoon(); // all were aborted, and there may be others to take back
      }
      this.loadMore();
      if (this.queued + this.count("busy") + this.count("loading") === 0) this.onDrained?.();
    });
  }

  /** Has one more thread load the module for each job that has to wait, while there is room. */
  private loadMore(): void {
    const waiting = this.threads.reduce((n, it) => n + Math.max(it.pending - 1, 0), this.queued);
    for (let n = this.count("loading"); n < waiting && !this.pause; n++) {
      let thread = this.threads.find(({ state }) => state === "cold");
      if (!thread && this.threads.length === this.size) return;
      try {
        if (!thread) this.threads.push((thread = new Thread(this.spawn(), this)));
      } catch (error) {
        return this.onEnd(undefined, [], toError(error));
      }
      thread.load(this.module);
    }
  }

  /** A batch keeps its first job, or two idle threads could pass one back and forth for ever. */
  private takeBack(sentBefore: number): void {
    const slow = this.threads.filter(({ pending, sentAt }) => pending > 1 && sentAt < sentBefore);
    for (const thread of slow) this.returned.push(...thread.takeBack(1));
  }

  private dequeue(): Job[] {
    const share = Math.min(this.batchSize, Math.ceil(this.queued / this.count("idle")));
    const jobs: Job[] = [];
    let bytes = 0;
    while (jobs.length < share && this.queued > 0) {
      const job = this.returned.pop() ?? this.queue.shift();
      if (job.settled) continue;
      if (share > 1) bytes += weigh(job.parcel, BATCH_BYTES);
      if (job.travelsAlone || bytes >= BATCH_BYTES) {
        if (jobs.length === 0) return [job];
        this.returned.push(job);
        break;
      }
      jobs.push(job);
    }
    return jobs;
  }
}
