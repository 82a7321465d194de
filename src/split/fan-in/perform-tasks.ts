import { checkFunction, checkIterable } from "../../runtime/arguments.js";
import type { RecvChan } from "../../chan/index.js";
import { merge } from "./merge.js";
import { newWorker, type TaskFunction } from "./new-worker.js";

/**
 * Runs all the tasks at once, and delivers each result or error as it comes. The channel closes
 * after the last. Closing `done` abandons the results not yet received.
 *
 * @example
 * ```ts
 * import { Chan, performTasks, sleep } from "gochan";
 *
 * const done = new Chan();
 * const tasks = [() => sleep(100).then(() => "slow"), () => "quick"];
 * for await (const result of performTasks(tasks, done)) console.log(result);
 * ```
 * ```text
 * quick
 * slow
 * ```
 *
 * @group Fan-out and fan-in
 */
export function performTasks<F extends TaskFunction<unknown>>(
  tasks: Iterable<F>,
  done: RecvChan<void>,
): RecvChan<Awaited<ReturnType<F>> | Error> {
  checkIterable("tasks", tasks);
  const all = [...tasks] as TaskFunction<unknown>[] as TaskFunction<Awaited<ReturnType<F>>>[];
  all.forEach((task, i) => checkFunction(`tasks[${i}]`, task));

  const workers = all.map((task) => newWorker(task, done));
  return merge(workers, done);
}
