import type { RecvChan } from "../../chan/index.js";
import type { Context } from "../../sync/index.js";
import { checkChan } from "../../chan/check-chan.js";
import { UserCancelError } from "./split-errors.js";
import type { SplitOptions } from "./split-options.js";
import { SplitRun } from "./split-run.js";
import type { WorkerFuncs } from "./worker-funcs.js";

/**
 * Shares `jobs` among one worker for each of `funcs`, until it closes or the run stops. Without a
 * stop, each job yields exactly one result or one error. `errors` can be read last.
 *
 * `ctx`, `cancel` or `stopOnError` can stop the run. That puts one error on `errors`, and no more
 * jobs are taken. Running jobs finish, their results are kept if there is room, and then both
 * channels close, whether or not anybody reads them.
 *
 * @example
 * ```ts
 * import { background, Chan, fromFunction, go, split } from "gochan";
 *
 * const jobs = new Chan<number>();
 * go(() => jobs.sendAll([1, 2]).then(() => jobs.close()));
 * const workers = fromFunction((n: number) => n * 10, 2);
 * const [results, errors] = split(background(), jobs, workers, { ordered: true });
 * for await (const result of results) console.log(result);
 * for await (const error of errors) console.log(error.message);
 * ```
 * ```text
 * 10
 * 20
 * ```
 *
 * @group Worker pools
 */
export function split<J, R>(
  ctx: Context,
  jobs: RecvChan<J>,
  funcs: WorkerFuncs<J, R>,
  options?: SplitOptions,
): [results: RecvChan<R>, errors: RecvChan<Error>, cancel: () => void] {
  checkChan("jobs", jobs);
  const run = new SplitRun(ctx, jobs, funcs, options);
  return [run.results, run.errors, () => run.stop(new UserCancelError())];
}
