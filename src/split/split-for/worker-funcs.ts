import { checkCount, checkFunction, wrong } from "../../runtime/arguments.js";
import type { Context } from "../../sync/index.js";

/**
 * Does one job. Throwing fails that job. `ctx` is cancelled when the run stops.
 *
 * @group Worker pools
 */
export type WorkerFunc<J, R> = (job: J, ctx: Context) => R | PromiseLike<R>;

/**
 * One function for each worker.
 *
 * @group Worker pools
 */
export type WorkerFuncs<J, R> = readonly WorkerFunc<J, R>[];

/**
 * Go's `(result, err)`.
 *
 * @group Worker pools
 */
export type ErrorPair<R> = readonly [R, (null | undefined)?] | readonly [unknown, Error];

/** The results in a union of pairs, without the placeholders that stand beside errors. */
type Success<P> = P extends readonly [unknown, Error]
  ? never
  : P extends readonly [infer R, unknown?]
    ? R
    : never;

export function checkFuncs(name: string, funcs: unknown): void {
  if (!Array.isArray(funcs)) throw wrong(name, "an array of functions, one for each worker", funcs);
  if (funcs.length === 0) throw new RangeError(`${name} must hold at least one worker's function`);
  for (const [i, fn] of funcs.entries()) checkFunction(`${name}[${i}]`, fn);
}

/**
 * `workerCount` workers that all run `fn`.
 *
 * @group Worker pools
 */
export function fromFunction<J, R>(fn: WorkerFunc<J, R>, workerCount: number): WorkerFuncs<J, R> {
  checkFunction("fn", fn);
  checkCount("workerCount", workerCount, 1);
  if (workerCount >= 2 ** 32) {
    const accepted = "small enough for an array, since each worker has its place in one";
    throw wrong("workerCount", accepted, workerCount, RangeError);
  }
  return Array.from({ length: workerCount }, () => fn);
}

/**
 * The key of a context's value, for a job whose timeout is not to count a wait in a pool's queue. The
 * value is a function that a pool calls as that wait begins. It returns the one to call as it ends.
 */
export const WHILE_QUEUED = "gochan.whileQueued";

/**
 * One worker for each of `fns`.
 *
 * @group Worker pools
 */
export function fromFunctions<J, R>(fns: WorkerFuncs<J, R>): WorkerFuncs<J, R> {
  checkFuncs("fns", fns);
  return [...fns];
}

/**
 * Like {@link fromFunction}, for a function that returns `[result, error]` instead of throwing.
 *
 * @group Worker pools
 */
export function fromErrorFunction<J, P extends ErrorPair<unknown>>(
  fn: WorkerFunc<J, P>,
  workerCount: number,
): WorkerFuncs<J, Success<P>>;
export function fromErrorFunction<J, R>(
  fn: WorkerFunc<J, ErrorPair<R>>,
  workerCount: number,
): WorkerFuncs<J, R>;
export function fromErrorFunction<J, R>(
  fn: WorkerFunc<J, ErrorPair<R>>,
  workerCount: number,
): WorkerFuncs<J, R> {
  return fromFunction(fn, workerCount).map(throwing);
}

/**
 * Like {@link fromFunctions}, for functions that return `[result, error]` instead of throwing.
 *
 * @group Worker pools
 */
export function fromErrorFunctions<J, F extends WorkerFunc<J, ErrorPair<unknown>>>(
  fns: readonly F[] & WorkerFuncs<J, unknown>,
): WorkerFuncs<J, Success<Awaited<ReturnType<F>>>>;
export function fromErrorFunctions<J, R>(fns: WorkerFuncs<J, ErrorPair<R>>): WorkerFuncs<J, R>;
export function fromErrorFunctions<J, R>(fns: WorkerFuncs<J, ErrorPair<R>>): WorkerFuncs<J, R> {
  return fromFunctions(fns).map(throwing);
}

function throwing<J, R>(fn: WorkerFunc<J, ErrorPair<R>>): WorkerFunc<J, R> {
  return async (job, ctx) => {
    const pair: ErrorPair<R> = await fn(job, ctx);
    if (!Array.isArray(pair as unknown)) {
      throw wrong("fn's return value", "a [result, error] pair", pair);
    }
    if (pair[1] != null) throw pair[1];
    return pair[0] as R;
  };
}
