import { checkIterable } from "../../runtime/arguments.js";
import { Chan, type RecvChan, select, sendCase } from "../../chan/index.js";
import { go } from "../../runtime/index.js";
import { WaitGroup } from "../../sync/index.js";
import { checkChan } from "../../chan/check-chan.js";

type ValueOf<C> = C extends RecvChan<infer T> ? T : never;

/**
 * Fans many channels in to one, which closes after the last of them. Closing `done` abandons the
 * values under way. Each input must close on `done` too, or its forwarder stays blocked.
 *
 * @example
 * ```ts
 * import { Chan, merge, newWorker } from "gochan";
 *
 * const done = new Chan();
 * const workers = [1, 2, 3].map((n) => newWorker(() => n, done));
 * let sum = 0;
 * for await (const n of merge(workers, done)) sum += Number(n);
 * console.log(sum);
 * ```
 * ```text
 * 6
 * ```
 *
 * @group Fan-out and fan-in
 */
export function merge<C extends RecvChan<unknown>>(
  workers: Iterable<C>,
  done: RecvChan<void>,
): RecvChan<ValueOf<C>> {
  checkIterable("workers", workers);
  const inputs = [...workers] as RecvChan<unknown>[] as RecvChan<ValueOf<C>>[];
  inputs.forEach((input, i) => checkChan(`workers[${i}]`, input));
  checkChan("done", done);

  const out = new Chan<ValueOf<C>>(0, { name: "merged" });
  const forwarders = new WaitGroup({ name: "forwarders" });

  for (const input of inputs) {
    forwarders.go(async function forwarder() {
      for await (const value of input) {
        const r = await select({ done, sent: sendCase(out, value) });
        if (r.case === "done") return;
      }
    });
  }

  // No forwarder may close `out`, since another could still be sending. One closer waits for all.
  go(async function closer() {
    await forwarders.wait();
    out.close();
  });

  return out;
}
