import { throwIfAborted } from "../../runtime/abort.js";
import { checkIterable, checkOption } from "../../runtime/arguments.js";
import { scheduler } from "../../runtime/scheduler.js";
import { mayGoOn, ready } from "../../runtime/wait.js";
import { CallContext } from "../../sync/context/call-context.js";
import { type Context, WaitGroup, withCancel } from "../../sync/index.js";
import { ContextCancelError } from "./split-errors.js";
import { checkFuncs, type WorkerFuncs } from "./worker-funcs.js";

/**
 * Options of {@link splitSlice}.
 *
 * @group Worker pools
 */
export interface SplitSliceOptions {
  /** Called after each job, with the number finished so far. */
  readonly onProgress?: ((finished: number) => void) | undefined;
}

/**
 * Maps `jobs` to their results, in order, with one worker for each of `funcs`. Rejects at once with
 * the first job's error, or a `ContextCancelError`; the running jobs see their `ctx` cancelled.
 *
 * @example
 * ```ts
 * import { background, fromFunction, splitSlice } from "gochan";
 *
 * const workers = fromFunction(async (word: string) => word.length, 2);
 * console.log(await splitSlice(background(), ["one", "three"], workers));
 * ```
 * ```text
 * [ 3, 5 ]
 * ```
 *
 * @group Worker pools
 */
export function splitSlice<J, R>(
  ctx: Context,
  jobs: Iterable<J>,
  funcs: WorkerFuncs<J, R>,
  options?: SplitSliceOptions,
): Promise<R[]> {
  return mapJobs(ctx, jobs, funcs, options);
}

async function mapJobs<J, R>(
  ctx: Context,
  jobs: Iterable<J>,
  funcs: WorkerFuncs<J, R>,
  options: SplitSliceOptions | undefined,
): Promise<R[]> {
  checkIterable("jobs", jobs);
  checkFuncs("funcs", funcs);
  checkOption("options", options, "object");
  checkOption("options.onProgress", options?.onProgress, "function");
  const [run, stop] = withCancel(ctx);

  // The workers share one iterator, which saves 40% of a small job's instructions beside a channel.
  const source = (function* () {
    yield* jobs;
  })();
  const workers = new WaitGroup({ name: "workers" });
  const results = new Array<R>(Array.isArray(jobs) ? jobs.length : 0);
  let failure: { error: unknown } | undefined;
  let taken = 0;
  let finished = 0;
  /** Stands for the iterator and the counts, which the workers share. */
  const state = { kind: "splitSlice" };

  for (const fn of funcs) {
    workers.go(async function worker() {
      let own = new CallContext(run);
      try {
        while (!run.err()) {
          scheduler?.touch(state, "write");
          const job = source.next();
          if (job.done) break;
          const index = taken++;
          results[index] = await fn(job.value, own);
          own = own.next();
          scheduler?.touch(state, "write");
          if (!run.err()) options?.onProgress?.(++finished);
          if (!mayGoOn()) await ready(); // gives way where a receive would have
        }
      } catch (error) {
        scheduler?.touch(state, "write");
        if (!run.err()) failure = { error };
        stop(error);
      }
    });
  }

  try {
    await workers.wait(run);
    throwIfAborted(run.signal);
    results.length = taken;
    return results;
  } catch {
    scheduler?.touch(state, "write");
    throw failure ? failure.error : new ContextCancelError(run.cause());
  } finally {
    stop();
    source.return();
  }
}
