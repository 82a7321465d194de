// Turns a failed run into a report: checks that it replays, shrinks its schedule, and says what it needs.

import type { BlockedWait } from "../../trace/recorder.js";
import { sites } from "../../trace/trace.js";
import { type Failure, unrepeatable } from "../report.js";
import type { SimulationError } from "../simulation-error.js";
import { fixing, NATIVE } from "../simulator/core/choices.js";
import type { Runner } from "../simulator/runner.js";
import { following } from "../simulator/core/schedule.js";
import type { Simulation } from "../simulator/simulation.js";
import { adviceOn, describeConditions } from "./conditions.js";
import { mixed } from "./sampling.js";
import { shrink, SHRINK_STEPS } from "./shrink.js";
import { describeWireOrder } from "./wire-order.js";

/** A failure that depends on a coin toss has little chance of passing this many replays. */
const REPLAYS = 10;
const OTHER_ORDERS = 100;

const PLAIN = "It needs no delay: in the simulation, it fails even if nothing is slow.";
const IN_ORDER = "It needs no delay: it fails when the real calls are made and answered in order.";
const FRESH =
  "Make mocks, counters, caches and locks inside the program, so that each run has its own.";

/** @param runs How many runs have been made. All but this one passed, and the first made every choice 0. */
export function explain(...args: Parameters<typeof investigate>): Promise<SimulationError> {
  // An abort that comes now only hurries the report.
  return investigate(...args).catch((error: unknown) => {
    if (args[0].signal?.aborted) return investigate(...args);
    throw error;
  });
}

async function investigate(
  runner: Runner,
  found: Simulation,
  runs: number,
  mustStop: () => boolean,
): Promise<SimulationError> {
  const failure = found.failure!;
  const heading = `Found on run ${runs}. `;
  const report = (run: Simulation, more: Partial<Failure>) => {
    const advice = [...(run.failure!.advice ?? []), ...(more.advice ?? [])];
    return runner.report(run, { ...run.failure!, ...more, advice }, heading);
  };

  // Such a failure is slow to reach, or says that no replay can be trusted.
  const isCostly = found.cpu.steps > SHRINK_STEPS || found.io.isOutstanding || failure.isCutOff;
  if (isCostly || failure.kind === "nondeterminism") {
    const run = await placedRun(runner, found);
    return report(repeats(run, failure) ? run : found, {});
  }

  // Every later run begins with whatever this one left behind, and so could be another failure.
  const again = await runner.run(following(runs > 1 ? [] : found.choices.schedule));
  if (runs > 1 ? again.failure : again.failure && !isSame(again, found)) {
    return report(found, { conditions: outlives(found, runs), advice: [FRESH] });
  }

  const smallest = runs > 1 ? await shrink(runner, found, mustStop) : found;
  const replays =
    smallest.io.calls.hasGuessed || mustStop()
      ? 1
      : Math.min(REPLAYS, Math.ceil(SHRINK_STEPS / REPLAYS / smallest.cpu.steps));
  let run = smallest;
  for (let left = replays; left > 0; left--) {
    run = await runner.run(
      following(smallest.choices.schedule),
      left === 1 ? "landmarks" : "search",
    );
    if (!repeats(run, failure)) {
      const summary = "it failed, and then did not on the same schedule";
      return runner.report(found, unrepeatable(summary, failure));
    }
  }

  const { delays, events } = run.recorder;
  const evidence = { decisions: run.choices.decisions, delays, events };
  const order = delays.length === 0 && describeWireOrder(events);
  if (order && (runs > 1 || (await passesSomehow(runner, mustStop)))) {
    return report(run, { conditions: `It fails when ${order}.` });
  }
  if (order) {
    return report(run, { conditions: `No order that was tried passes. In this one, ${order}.` });
  }
  if (run.assumed.has("external") && !run.choices.made.some(Boolean)) {
    return report(run, { conditions: IN_ORDER });
  }
  if (run.endedAt! > 0) run.touched.add("clock");
  const conditions = (await failsPlainly(runner, run)) ? PLAIN : describeConditions(evidence);
  return report(run, { conditions, advice: adviceOn(evidence) });
}

/** Only a run with places can see that a livelock has left an await behind, and so is a deadlock. */
function repeats({ failure }: Simulation, { kind }: Failure): boolean {
  return failure?.kind === kind || (failure?.kind === "deadlock" && kind === "livelock");
}

function isSame(a: Simulation, b: Simulation): boolean {
  // A pool may connect in one run, and not in the next.
  return (
    a.failure?.kind === b.failure?.kind && (a.context.step === b.context.step || a.limits.network)
  );
}

function outlives({ recorder }: Simulation, runs: number): string {
  const outside = [...recorder.blocked.values()].flatMap(({ subjects }) =>
    subjects.flatMap(({ label, isOutside }) => (isOutside ? [label] : [])),
  );
  if (outside.length > 0) {
    return `State outlives the run: it has left ${[...new Set(outside)].join(" and ")} stuck, so the schedule is not shrunk, and replays only in a new process.`;
  }
  return runs > 1
    ? "State outlives the run: the schedule that passed on run 1 now fails too, so this failure may need an earlier run."
    : "State outlives the run: the same schedule then failed in another way.";
}

/** Whether no choice but the event loop's own is needed. Real I/O, and select, have no such choice. */
async function failsPlainly(runner: Runner, run: Simulation): Promise<boolean> {
  const { choices, goroutines, recorder } = run;
  if (goroutines.selects > 0 || recorder.delays.length > 0) return false;
  if (choices.decisions.some(({ about }) => about !== "order")) return false;
  if (goroutines.isNative !== false) return true;
  const native = await runner.run(fixing("order", NATIVE, following([])));
  return native.failure?.kind === run.failure!.kind;
}

/** The first run has failed. Whether its order is to blame shows only if another passes. */
async function passesSomehow(runner: Runner, mustStop: () => boolean): Promise<boolean> {
  const search = mixed(0);
  for (
    let next = search.next(), left = OTHER_ORDERS;
    !next.done && left > 0 && !mustStop();
    left--
  ) {
    const { failure, choices } = await runner.run(next.value);
    if (!failure) return true;
    next = search.next({ choices: choices.made, widths: choices.widths });
  }
  return false;
}

/** A replay with the places that its report needs. Those of a livelock are usually all at its two ends. */
async function placedRun(runner: Runner, { choices, failure }: Simulation): Promise<Simulation> {
  if (failure!.kind === "livelock") {
    const run = await runner.run(following(choices.schedule), "ends");
    if ([...run.recorder.blocked.values()].every(hasPlaces)) return run;
  }
  return runner.run(following(choices.schedule), "landmarks");
}

/** Whether it is known where the wait blocked, and where its goroutine was started unless that is main. */
function hasPlaces({ event, goroutine }: BlockedWait): boolean {
  return sites.has(event) && (goroutine.site !== undefined || goroutine.id === 1);
}
