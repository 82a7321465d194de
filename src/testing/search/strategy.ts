import type { Chooser } from "../simulator/core/choices.js";
import type { Schedule } from "../simulator/core/schedule.js";

/** How a run went. */
export interface Path {
  /** The choices that it made, and how many options each had. */
  readonly choices: Schedule;
  readonly widths: readonly number[];
}

/**
 * A way to search. It yields a chooser for each run, and is told how that run went. Its first run is
 * the one that makes every choice 0. It ends only when it has covered every schedule, has seen that there
 * is nothing to sample, or has seen the program stray from an earlier run.
 */
export type Strategy = Generator<Chooser, "complete" | "noChoice" | "diverged", Path>;
