import { hostClock } from "./host-clock.js";
import { scheduler } from "./scheduler.js";

export interface Clock {
  /** The time of day, which can jump. */
  now(): number;
  /** Milliseconds from an arbitrary start, which cannot. Durations are measured on this. */
  monotonic(): number;
  /** Whether `monotonic` may know nothing of what moves the alarms: a test has faked only the timers. */
  isBlind(): boolean;
  /** Calls `ring` after `ms`, never synchronously. Returns the function that cancels it. */
  alarm(ms: number, ring: () => void): () => void;
  /** Hears of a timer that is due in `ms` and has set no alarm, since nobody waits for it yet. */
  expect?(ms: number): void;
  /** Resolves once other goroutines have had a chance to run. */
  giveWay(): Promise<void>;
}

export function currentClock(): Clock {
  return scheduler?.clock ?? hostClock;
}

/**
 * `Date.now()`, or the virtual time in a simulation.
 *
 * @group Time
 */
export function now(): number {
  return currentClock().now();
}
