import { checkIterable, checkOption } from "../chan/arguments.js";
import { Chan, go, select } from "../chan/index.js";
import { type Context, withCancel } from "../sync/index.js";
import { ContextCancelError } from "./split-errors.js";
import { checkFuncs, type WorkerFuncs } from "./worker-funcs.js";

/** Options of {@link splitSlice}. */
export interface SplitSliceOptions {
  /** Called after each job, with the number finished so far. */
  readonly onProgress?: ((finished: number) => void) | undefined;
}

/**
 * Maps `jobs` to their results, in order, with one worker for each of `funcs`. Rejects at once with
 * the first job's error, or a `ContextCancelError`; the running jobs see their `ctx` cancelled.
 */
export async function splitSlice<J, R>(
  ctx: Context,
  jobs: Iterable<J>,
  funcs: WorkerFuncs<J, R>,
  options?: SplitSliceOptions,
): Promise<R[]> {
  checkIterable("jobs", jobs);
  checkFuncs("funcs", funcs);
  checkOption("options", options, "object");
  checkOption("options.onProgress", options?.onProgress, "function");
  const [run, stop] = withCancel(ctx);

  const queue = new Chan<{ job: J; index: number }>(funcs.length, { name: "jobs" });
  const allEnded = new Chan(0, { name: "all ended" });
  const results: (R | undefined)[] = [];
  let failure: { error: unknown } | undefined;
  let finished = 0;
  let working = funcs.length;

  function fail(error: unknown): void {
    if (!run.err()) failure = { error };
    stop(error);
  }

  function* numbered() {
    for (const job of jobs) yield { job, index: results.push(undefined) - 1 };
  }

  go(async function feeder() {
    await queue.sendAll(numbered(), run).catch(fail);
    queue.close();
  });

  for (const fn of funcs) {
    go(async function worker() {
      try {
        for await (const { job, index } of queue) {
          if (run.err()) break;
          results[index] = await fn(job, run);
          if (!run.err()) options?.onProgress?.(++finished);
        }
      } catch (error) {
        fail(error);
      }
      if (--working === 0) allEnded.close();
    });
  }

  await select({ stopped: run.done, allEnded });
  if (failure) throw failure.error;
  if (run.err()) throw new ContextCancelError(run.cause());
  stop();
  return results as R[];
}
