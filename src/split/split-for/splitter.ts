import { checkBound, liveSignal } from "../../runtime/arguments.js";
import { Chan, type RecvChan, select, sendCase } from "../../chan/index.js";
import { type WaitOptions } from "../../runtime/index.js";
import type { Context } from "../../sync/index.js";
import { JobChannelFullError, UserCancelError } from "./split-errors.js";
import { DEFAULT_CAPACITY, type SplitOptions } from "./split-options.js";
import { SplitRun } from "./split-run.js";
import type { WorkerFuncs } from "./worker-funcs.js";

/**
 * Options of {@link Splitter}.
 *
 * @group Worker pools
 */
export interface SplitterOptions extends SplitOptions {
  /** How many jobs can wait for a worker. The default is 1000. */
  readonly jobCapacity?: number | undefined;
}

/**
 * {@link split} as an object that owns its channel of jobs.
 *
 * @example
 * ```ts
 * import { background, Splitter } from "gochan";
 *
 * const splitter = new Splitter(background(), [(n: number) => n * n]);
 * await splitter.submit(7);
 * splitter.done();
 * for await (const result of splitter.results) console.log(result);
 * ```
 * ```text
 * 49
 * ```
 *
 * @group Worker pools
 */
export class Splitter<J, R> {
  readonly results: RecvChan<R>;
  readonly errors: RecvChan<Error>;
  private readonly jobs: Chan<J>;
  private readonly run: SplitRun<J, R>;

  constructor(ctx: Context, funcs: WorkerFuncs<J, R>, options?: SplitterOptions) {
    const capacity = options?.jobCapacity ?? DEFAULT_CAPACITY;
    checkBound("options.jobCapacity", capacity, 0);
    this.jobs = new Chan(capacity, { name: "jobs" });
    this.run = new SplitRun(ctx, this.jobs, funcs, options);
    this.results = this.run.results;
    this.errors = this.run.errors;
  }

  /** Queues a job. Throws `JobChannelFullError`, or the stop's error, if the job was not taken. */
  do(job: J): void {
    const stopped = this.run.stopError();
    if (stopped) throw stopped;
    if (!this.jobs.trySend(job)) throw new JobChannelFullError();
  }

  /** Queues a job, waiting for room. After an abort or a stop it rejects, and the job is not taken. */
  submit(job: J, options?: WaitOptions): Promise<void> {
    return this.queue(job, options);
  }

  /** Says that no more jobs will come. As with `close`, a job or a `done` after it panics. */
  done(): void {
    this.jobs.close();
  }

  /** Stops the run with a `UserCancelError`. Queued jobs are dropped; running ones finish. */
  cancel(): void {
    this.run.stop(new UserCancelError());
  }

  private async queue(job: J, options: WaitOptions | undefined): Promise<void> {
    const r = await select(
      { stop: this.run.ctx.done, queued: sendCase(this.jobs, job) },
      { priority: true, signal: liveSignal(options) },
    );
    if (r.case === "stop") this.do(job); // throws the stop's error, or panics after done()
  }
}
