/** The options of one run. */
export interface Limits {
  readonly leaks: "fail" | "ignore";
  readonly maxSteps: number;
  readonly switchAt: "awaits" | "operations";
  readonly lag: number;
  readonly grace: number;
  readonly startAt: number;
  readonly network: boolean;
}

/**
 * How much a run records. A "search" keeps its last events, and no places. The others keep every
 * event, with its place near the run's two ends; "landmarks" places the landmarks between them too.
 */
export type Detail = "search" | "ends" | "landmarks";

/** Once the verdict is in, a run winds down: nothing is chosen or recorded, and nothing can fail. */
export type Phase = "running" | "windingDown" | "over";
