// The one seam. Every decision that Go's runtime would make passes through here: when a goroutine
// starts or resumes, which ready case wins, and what time it is. Ordinarily no scheduler is
// installed, the event loop decides, and the seam costs one comparison with `undefined`.

import type { Clock } from "./clock.js";
import type { Wait } from "./wait.js";

/** Something that goroutines wait on, as a report names it. */
export interface Subject {
  readonly kind: string;
  readonly name?: string | undefined;
  /** For a lock or semaphore: how many permits it has. */
  readonly permits?: number;
}

/**
 * How a goroutine uses a subject:
 *
 * - `new`: makes it.
 * - `read`, `write`: looks at its state, or changes it.
 * - `open`, `close`: looks only at whether it has ended, or ends it.
 * - `send`, `recv`: begins a wait that would be just as content if its partner came later.
 */
export type Access = "new" | "read" | "write" | "open" | "close" | "send" | "recv";

/** What a scheduler is told. Nothing that it does here changes the program's course. */
export interface Notes {
  /** The next promise to be made is that of a wait, and none of the user's. */
  expectWait?(): void;
  /** An operation could not finish, and now stands in its queues. */
  block(wait: Wait): void;
  /** Something happened: on behalf of the blocked operation `by`, or else the running goroutine. */
  record(action: string, subject?: Subject, value?: unknown, by?: Wait): void;
  /**
   * A use that is no event in a trace: of a subject, a signal, or all the cases of a select. A new
   * subject that is part of `whole` counts as that.
   */
  touch(subject: object, access: Access, whole?: Subject): void;
}

/** What a scheduler decides. */
export interface Scheduler extends Notes {
  /** It only takes notes, and leaves every decision to the event loop. So the fast paths stay open. */
  readonly isPassive?: boolean;
  readonly clock: Clock;
  /** Runs `fn` as a new goroutine, later. `given` is the user's function, which `fn` is or wraps. */
  start(fn: () => unknown, name: string, given: () => unknown): void;
  /** An operation has its outcome. Its own `wait.scheduler` calls `wait.resume()` when it sees fit. */
  wake(wait: Wait): void;
  /** Picks one of `count` equally good select cases. */
  choose(count: number): number;
}

export let scheduler: Scheduler | undefined;

/** The passive scheduler that has the seam whenever no simulation does. */
let standing: Scheduler | undefined;

/** Gives the seam to a simulation while its code runs, or takes it back. */
export function install(next: Scheduler | undefined): void {
  scheduler = next && !next.isPassive ? next : standing;
}

/** In the middle of a simulation's step, this takes effect when the step ends. */
export function installPassive(next: Scheduler | undefined): void {
  standing = next;
  install(scheduler);
}

/** Whether the event loop decides who runs next, as it does outside a simulation. */
export function isLive(): boolean {
  return scheduler === undefined || scheduler.isPassive === true;
}

export function choose(count: number): number {
  return scheduler ? scheduler.choose(count) : chooseAtRandom(count);
}

export function chooseAtRandom(count: number): number {
  return Math.floor(Math.random() * count);
}
