import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import { isAborted, onAbort, reasonOf } from "../runtime/abort.js";
import { liveSignal, type WaitOptions, wrong } from "../runtime/arguments.js";
import { fromFunction, type WorkerFuncs } from "../split/index.js";
import { WHILE_QUEUED } from "../split/split-for/worker-funcs.js";
import { Ctx } from "../sync/context/context.js";
import { Dispatcher } from "./dispatcher.js";
import { Job } from "./job.js";
import {
  checkJobOptions,
  checkPoolOptions,
  type JobOptions,
  type ThreadPoolOptions,
} from "./options.js";
import { snapshot } from "./parcel.js";
import { spawner } from "./spawn.js";
import { valuesOf } from "./stream.js";
import { Watchlist } from "./watchlist.js";

/** Jobs can be batched only if many are offered at once, so `funcs` has this many for each thread. */
const FUNCS_PER_THREAD = 256;

/**
 * Runs a module's function on worker threads, for work that needs more than one core.
 *
 * @example
 * ```ts
 * import { ThreadPool } from "gochan/threads";
 *
 * // A module is usually a file: new URL("square.js", import.meta.url)
 * const pool = new ThreadPool<number, number>("data:text/javascript,export default (n) => n * n");
 * console.log(await pool.run(12));
 * await pool.close();
 * ```
 *
 * ```text
 * 144
 * ```
 */
export class ThreadPool<J = unknown, R = unknown> {
  /** Workers for `pipe.map`, `splitSlice` and the other patterns that run their jobs on this pool. */
  readonly funcs: WorkerFuncs<J, R>;
  private readonly dispatcher: Dispatcher;
  private readonly timeout: number | undefined;
  private readonly terminateOnAbort: boolean;
  private readonly watchlists = new WeakMap<AbortSignal, Watchlist>();
  private closing: Promise<void> | undefined = undefined;
  private forced = false;

  /** @param module A file URL, or a path: absolute, or relative to the working directory. */
  constructor(module: URL | string, options?: ThreadPoolOptions) {
    checkPoolOptions(options);
    const target = { url: urlOf(module), name: options?.export ?? "default" };
    const size = options?.threads ?? availableParallelism();
    this.timeout = options?.timeout;
    this.terminateOnAbort = options?.onAbort === "terminate";
    this.funcs = fromFunction((job: J, ctx) => this.run(job, ctx), size * FUNCS_PER_THREAD);
    this.dispatcher = new Dispatcher(target, size, spawner(options ?? {}));
  }

  /**
   * Calls the module's function on a thread, with a clone of `job`. After an abort a queued job never
   * runs, and the pool's `onAbort` decides what becomes of one that has started.
   */
  run(job: J, options?: JobOptions): Promise<R> {
    try {
      const signal = this.admit(options);
      const accepted = this.newJob("run", job, options);
      const whileQueued = options instanceof Ctx ? options.value(WHILE_QUEUED) : undefined;
      accepted.onStart = (whileQueued as (() => () => void) | undefined)?.();
      this.start(accepted, signal);
      return accepted.promise as Promise<R>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /**
   * Like `run`, for a function that is a generator. It starts when the first value is asked for, holds
   * its thread until it ends, and runs only while a value is awaited. Leaving the loop ends it.
   */
  stream<Y = R>(job: J, options?: JobOptions): AsyncIterable<Y> {
    try {
      this.admit(options);
      const accepted = this.newJob("stream", job, options);
      const start = () => this.start(accepted, this.admit(options));
      return valuesOf(accepted, start) as AsyncIterable<Y>;
    } catch (error) {
      return { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(error) }) };
    }
  }

  /**
   * Takes no more jobs, finishes those accepted, awaits the module's `teardown` on each thread that
   * loaded it, and ends the threads. An abort ends them now, fails the unfinished jobs, and rejects.
   */
  close(options?: WaitOptions): Promise<void> {
    return new Promise((resolve, reject) => {
      if (options?.signal && isAborted(options.signal)) this.force(reasonOf(options.signal));
      const signal = liveSignal(options);
      const unwatch = signal && onAbort(signal, reject, () => this.force(reasonOf(signal)));
      (this.closing ??= this.shutDown()).finally(unwatch).then(resolve, reject);
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Throws unless a job may start. Returns its signal. */
  private admit(options: JobOptions | undefined): AbortSignal | undefined {
    const signal = liveSignal(options);
    if (this.closing) throw new Error("the ThreadPool is closed, and takes no more jobs");
    return signal;
  }

  private newJob(kind: "run" | "stream", job: J, options: JobOptions | undefined): Job {
    checkJobOptions(options);
    const leavesNow = () => kind === "run" && this.dispatcher.free() !== undefined;
    const { parcel, moved } = snapshot(job, options?.transfer, leavesNow);
    return new Job(kind, parcel, moved, options?.timeout ?? this.timeout);
  }

  private start(job: Job, signal: AbortSignal | undefined): void {
    if (signal) {
      let list = this.watchlists.get(signal);
      if (!list) this.watchlists.set(signal, (list = new Watchlist(signal, this.terminateOnAbort)));
      list.add(job);
    }
    this.dispatcher.add(job);
  }

  private async shutDown(): Promise<void> {
    await this.dispatcher.drained();
    const loaded = this.dispatcher.threads.filter((thread) => thread.hasTeardown);
    const teardowns = loaded.map(() => new Job("teardown"));
    loaded.forEach((thread, index) => thread.run([teardowns[index]!]));
    const outcomes = await Promise.allSettled(teardowns.map((job) => job.promise));
    await this.dispatcher.end();
    for (const outcome of outcomes) {
      if (outcome.status === "rejected" && !this.forced) throw outcome.reason;
    }
  }

  private force(cause: unknown): void {
    this.forced = true;
    const error = new Error("the ThreadPool was closed before this job finished", { cause });
    void this.dispatcher.end(error);
    this.closing ??= this.shutDown();
  }
}

function urlOf(module: URL | string): string {
  if (module instanceof URL) return module.href;
  if (typeof module !== "string" || !module) throw wrong("module", "a URL or a path", module);
  return /^(file|data):/.test(module) ? module : pathToFileURL(module).href;
}
