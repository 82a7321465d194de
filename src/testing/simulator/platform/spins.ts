// Ticks and microtasks that queue each other without end would hang the real event loop.

import { CallSite } from "../../../trace/call-site.js";
import type { Execution } from "../core/execution.js";
import { spinning } from "../core/verdicts.js";

const MOST_JOBS = 1_000_000;

/** Whether this step has gone on for so long that it has to be cut off. That fails the run. */
export function isSpinning(run: Execution): boolean {
  if (run.context.jobsInStep <= MOST_JOBS) return false;
  run.fail(spinning(new CallSite(undefined)));
  return true;
}
