import { checkFunction, liveSignal, type WaitOptions } from "../runtime/arguments.js";
import { Once } from "./once.js";

/**
 * A function whose first call runs `fn`. Every call gets that one result, or that one error. An
 * abort withdraws its own caller, even the first; it cannot stop `fn`.
 *
 * @group Locks and groups
 */
export function onceValue<T>(fn: () => T): (options?: WaitOptions) => Promise<Awaited<T>> {
  checkFunction("fn", fn);
  const once = new Once({ name: fn.name || undefined });
  let outcome: { value: Awaited<T> } | { error: unknown };
  let started = false;

  async function run(): Promise<void> {
    try {
      outcome = { value: await fn() };
    } catch (error) {
      outcome = { error };
    }
  }

  async function get(options?: WaitOptions): Promise<Awaited<T>> {
    liveSignal(options);
    if (!started) {
      started = true;
      void once.do(run);
    }
    await once.do(run, options);
    if ("error" in outcome) throw outcome.error;
    return outcome.value;
  }
  return (options) => get(options);
}
