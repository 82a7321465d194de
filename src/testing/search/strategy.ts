import type { Chooser, Schedule } from "../simulator/schedule.js";

/** The choices that a run made, and how many options each had. */
export interface Path {
  readonly choices: Schedule;
  readonly widths: readonly number[];
}

/**
 * A way to search. It yields a chooser for each run, and is told how that run went. It ends only when
 * it has covered every schedule, or has seen the program stray from an earlier run.
 */
export type Strategy = Generator<Chooser, "complete" | "diverged", Path>;
