import { checkFunction } from "../../runtime/arguments.js";
import { Chan, type RecvChan, select, sendCase } from "../../chan/index.js";
import { go } from "../../runtime/index.js";
import { checkChan } from "../../chan/check-chan.js";
import { toError } from "../to-error.js";

/**
 * A piece of work with one result.
 *
 * @group Fan-out and fan-in
 */
export type TaskFunction<T> = () => T | PromiseLike<T>;

/**
 * Runs `task` in a goroutine. The channel returned delivers its result, or the error that it threw,
 * and then closes. Closing `done` abandons the result; it does not interrupt the task.
 *
 * @example
 * ```ts
 * import { Chan, newWorker } from "gochan";
 *
 * const done = new Chan();
 * const result = newWorker(async () => 6 * 7, done);
 * console.log(await result.recv());
 * ```
 * ```text
 * [ 42, true ]
 * ```
 *
 * @group Fan-out and fan-in
 */
export function newWorker<T>(task: TaskFunction<T>, done: RecvChan<void>): RecvChan<T | Error> {
  checkFunction("task", task);
  checkChan("done", done);
  const out = new Chan<T | Error>(0, { name: "result" });

  go(async function worker() {
    // Go evaluates `out <- task()` before the select begins, so the task always runs to its end.
    let result: T | Error;
    try {
      result = await task();
    } catch (thrown) {
      result = toError(thrown);
    }
    await select({ done, sent: sendCase(out, result) });
    out.close();
  });

  return out;
}
