// The one seam. Every decision that Go's runtime would make passes through here: when a goroutine
// starts or resumes, which ready case wins, and what time it is. Ordinarily no scheduler is
// installed, the event loop decides, and the seam costs one comparison with `undefined`.

import type { Clock } from "./clock.js";
import type { Wait } from "./wait.js";

/** Something that goroutines wait on, as a report names it. */
export interface Subject {
  readonly kind: string;
  readonly name: string | undefined;
}

export interface Scheduler {
  readonly clock: Clock;
  /** Runs `fn` as a new goroutine, later. */
  start(fn: () => unknown, name: string): void;
  /** An operation could not finish, and now stands in its queues. */
  block(wait: Wait): void;
  /** An operation has its outcome. The scheduler calls `wait.resume()` when it sees fit. */
  wake(wait: Wait): void;
  /** Picks one of `count` equally good select cases. */
  choose(count: number): number;
  /** Something happened: on behalf of the blocked operation `by`, or else the running goroutine. */
  record(action: string, subject?: Subject, value?: unknown, by?: Wait): void;
  /** The running goroutine read or changed `subject` in a way that is no event in a trace. */
  touch(subject: Subject, access: "read" | "write"): void;
}

export let scheduler: Scheduler | undefined;

export function install(next: Scheduler | undefined): void {
  scheduler = next;
}

export function choose(count: number): number {
  return scheduler ? scheduler.choose(count) : chooseAtRandom(count);
}

export function chooseAtRandom(count: number): number {
  return Math.floor(Math.random() * count);
}
