import { checkFunction, checkMilliseconds } from "../runtime/arguments.js";
import { currentClock } from "../runtime/clock.js";
import { goLater } from "../runtime/go.js";
import { scheduler } from "../runtime/scheduler.js";

/**
 * Starts `fn` as a goroutine after `ms`. Until then, it keeps the process alive.
 *
 * @group Time
 */
export function afterFunc(
  ms: number,
  fn: () => unknown,
): {
  /** Returns false if `fn` has already been started, or the timer stopped. It does not wait for `fn`. */
  stop(): boolean;
  /** Starts the wait again from now, even if `fn` has run. Returns what `stop` would. */
  reset(ms: number): boolean;
} {
  checkFunction("fn", fn);
  const subject = { kind: "afterFunc" };
  let cancel: (() => void) | undefined;

  function stop(): boolean {
    scheduler?.touch(subject, "write");
    const pending = cancel !== undefined;
    cancel?.();
    cancel = undefined;
    return pending;
  }
  function reset(ms: number): boolean {
    checkMilliseconds("ms", ms);
    const pending = stop();
    const start = goLater(fn);
    cancel = currentClock().alarm(ms, () => {
      scheduler?.touch(subject, "write");
      cancel = undefined;
      start();
    });
    return pending;
  }

  reset(ms);
  return { stop, reset };
}
