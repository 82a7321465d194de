// Ticks and microtasks that queue each other without end would hang the real event loop. Such a step
// is cut off: its ticks are dropped, and the promises that it looks at never settle.

import { CallSite } from "../../../trace/call-site.js";
import { spinning } from "../../report.js";
import type { Execution } from "../core/execution.js";
import { builtin } from "../host/real.js";

/** A loop that outlives the cut by so many jobs is one that no patch can reach. */
const LAST_JOBS = 1000;

/** Whether this step has gone on for too long, which fails the run. The caller's frames name the loop. */
export function isSpinning(run: Execution): boolean {
  const { context, cpu, recorder } = run;
  if (context.isLongStep && recorder.places === "all") recorder.places = "landmarks";
  if (context.jobsInStep <= cpu.mostJobs) return false;
  const site = new CallSite(undefined);
  if (site.isUsers) run.fail(spinning(site));
  return true;
}

/** A loop that awaits plain values touches nothing of ours. Node's inspector can still end it. */
export function stopRunaway(run: Execution): void {
  if (run.context.jobsInStep !== run.cpu.mostJobs + LAST_JOBS) return;
  run.fail(spinning(undefined));
  // After a job, Node's own bookkeeping is done. The engine drops the queued microtasks, and goes on.
  const stop = builtin!("v8").promiseHooks.onAfter(() => {
    (stop as () => void)();
    const session = new (builtin!("inspector").Session)();
    session.connect();
    session.post("Runtime.terminateExecution");
    for (;;); // it takes effect at the engine's next check
  });
}
