// Turns a failed run into a report: shrinks its schedule, and checks that it replays.

import type { BlockedWait } from "../../trace/recorder.js";
import { sites } from "../../trace/trace.js";
import type { SimulationError } from "../simulation-error.js";
import { Departures } from "../simulator/departures.js";
import type { Runner } from "../simulator/runner.js";
import { following, type Schedule, simpler, trim } from "../simulator/schedule.js";
import type { Simulation } from "../simulator/simulation.js";
import { unrepeatable } from "../simulator/verdicts.js";

/** Shrinking stops after about this many steps in all. */
const SHRINK_STEPS = 150_000;
/** A failure that depends on a coin toss has little chance of passing this many replays. */
const REPLAYS = 10;

/** @param passed The schedule of an earlier run, which passed. */
export async function explain(
  runner: Runner,
  found: Simulation,
  runs: number,
  passed: Schedule | undefined,
  mustStop: () => boolean,
): Promise<SimulationError> {
  const { kind } = found.failure!;
  const heading = `Found on run ${runs}. `;

  // Most failures that take all the steps there are need no particular schedule.
  const isLong = found.turns > SHRINK_STEPS;
  const first = await (isLong ? placedRun(runner, kind) : runner.run(following([])));
  if (isLong && first.failure?.kind === kind) return runner.report(first, first.failure, heading);

  const smallest = first.failure?.kind === kind ? first : await shrink(runner, found, mustStop);
  const passing = first.failure ? passed : [];
  const replays = Math.min(REPLAYS, Math.ceil(SHRINK_STEPS / REPLAYS / smallest.turns));
  for (let replay = 1; ; replay++) {
    const departures = new Departures(smallest.choices, passing ?? smallest.choices);
    const run = await runner.run(departures, replay === replays ? "landmarks" : "search");
    if (run.failure?.kind !== kind) {
      const summary = "it failed, and then did not on the same schedule";
      return runner.report(found, unrepeatable(summary, found.failure));
    }
    if (replay === replays) {
      return runner.report(run, { ...run.failure, departures: String(departures) }, heading);
    }
  }
}

/** A run with the places that its report needs. Those of a livelock are usually all at its two ends. */
async function placedRun(runner: Runner, kind: string): Promise<Simulation> {
  if (kind === "livelock") {
    const run = await runner.run(following([]), "ends");
    if ([...run.recorder.blocked.values()].every(hasPlaces)) return run;
  }
  return runner.run(following([]), "landmarks");
}

/** Whether it is known where the wait blocked, and where its goroutine was started unless that is main. */
function hasPlaces({ event, goroutine }: BlockedWait): boolean {
  return sites.has(event) && (goroutine.site !== undefined || goroutine.id === 1);
}

/** Takes any simpler schedule that fails in the same way, until there is none. */
async function shrink(
  runner: Runner,
  found: Simulation,
  mustStop: () => boolean,
): Promise<Simulation> {
  let best = found;
  let candidates = simpler(trim(best.choices));
  let spent = found.turns;
  for (let next; spent < SHRINK_STEPS && !mustStop() && !(next = candidates.next()).done;) {
    const run = await runner.run(following(next.value));
    spent += run.turns;
    if (run.failure?.kind === found.failure!.kind) {
      best = run;
      candidates = simpler(trim(best.choices));
    }
  }
  return best;
}
