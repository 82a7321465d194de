import { checkFunction, checkIterable } from "../../runtime/arguments.js";
import { Chan, type RecvChan, select, type SendCase, sendCase } from "../../chan/index.js";
import { go } from "../../runtime/index.js";
import { WaitGroup } from "../../sync/index.js";
import { checkChan } from "../../chan/check-chan.js";
import { toError } from "../to-error.js";

/**
 * Calls `fn` on every item at once. Unless `done` closes, each yields exactly one result or one
 * error, and both channels close after the last. Both are unbuffered: read them in one select loop.
 *
 * @example
 * ```ts
 * import { fanOut, select } from "gochan";
 *
 * const [results, errors] = fanOut(["1", "{"], (text) => JSON.parse(text) as number);
 * const outcomes: string[] = [];
 * for (let r; (r = await select({ results, errors })).ok; ) outcomes.push(r.case);
 * console.log(outcomes.sort());
 * ```
 * ```text
 * [ 'errors', 'results' ]
 * ```
 *
 * @group Fan-out and fan-in
 */
export function fanOut<W, R>(
  work: Iterable<W>,
  fn: (item: W, index: number) => R | PromiseLike<R>,
  done?: RecvChan<void>,
): [results: RecvChan<R>, errors: RecvChan<Error>] {
  checkIterable("work", work);
  checkFunction("fn", fn);
  if (done != null) checkChan("done", done);

  const results = new Chan<R>(0, { name: "results" });
  const errors = new Chan<Error>(0, { name: "errors" });
  const workers = new WaitGroup({ name: "workers" });

  [...work].forEach((item, index) => {
    workers.go(async function worker() {
      let outcome: SendCase;
      try {
        outcome = sendCase(results, await fn(item, index));
      } catch (thrown) {
        outcome = sendCase(errors, toError(thrown));
      }
      await select({ done, outcome }); // without a `done`, that case is nil and never ready
    });
  });

  go(async function closer() {
    await workers.wait();
    results.close();
    errors.close();
  });

  return [results, errors];
}
