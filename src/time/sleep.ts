import { AlarmQueue } from "./alarm-queue.js";
import { checkMilliseconds, liveSignal, type WaitOptions } from "../runtime/arguments.js";
import { currentClock } from "../runtime/clock.js";
import { gosched } from "../runtime/go.js";
import { wakeAll } from "../runtime/wait-queue.js";
import { failed, park } from "../runtime/wait.js";

/**
 * Waits at least `ms`. With 0 or less it only lets others run. An abort cancels the timer.
 *
 * @group Time
 */
export function sleep(ms: number, options?: WaitOptions): Promise<void> {
  try {
    checkMilliseconds("ms", ms);
    const signal = liveSignal(options);
    if (ms <= 0) return gosched();

    const queue = new AlarmQueue(undefined, () => currentClock().alarm(ms, () => wakeAll(queue)));
    return park("sleep", queue, signal, ms);
  } catch (error) {
    return failed(error);
  }
}
