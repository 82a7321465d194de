import { isFake } from "./event-loop.js";
import { scheduler } from "./scheduler.js";

export interface Clock {
  readonly virtual: boolean;
  /** The time of day, which can jump. */
  now(): number;
  /** Milliseconds from an arbitrary start, which cannot. Durations are measured on this. */
  monotonic(): number;
  /** Calls `ring` after `ms`, never synchronously. Returns the function that cancels it. */
  alarm(ms: number, ring: () => void): () => void;
}

/** `setTimeout` treats any longer delay as 1 ms. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Looks the globals up at each use, and so follows a test's fake clock. */
export const hostClock: Clock = {
  virtual: false,
  now: () => Date.now(),
  monotonic: () => performance.now(),

  alarm(ms, ring) {
    const clear = clearTimeout;
    const due = performance.now() + ms;
    let timeout: ReturnType<typeof setTimeout>;

    function wait(left: number): void {
      timeout =
        left > LONGEST_TIMEOUT
          ? setTimeout(() => wait(left - LONGEST_TIMEOUT), LONGEST_TIMEOUT)
          : setTimeout(finish, Math.ceil(left - 1e-6)); // rounding error is no extra millisecond
    }
    // Node counts whole milliseconds and can be up to one early. Anything earlier means that the
    // timers are fake and `performance` is not, and then the timers are right.
    function finish(): void {
      const early = due - performance.now();
      if (early > 0 && early < 2 && !isFake(setTimeout)) wait(early);
      else ring();
    }

    wait(Math.max(ms, 0));
    return () => clear(timeout);
  },
};

export function currentClock(): Clock {
  return scheduler?.clock ?? hostClock;
}

/** `Date.now()`, or the virtual time in a simulation. */
export function now(): number {
  return currentClock().now();
}
