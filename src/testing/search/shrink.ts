// Looks for the simplest schedule that fails in the same way.

import { fixing } from "../simulator/core/choices.js";
import type { Runner } from "../simulator/runner.js";
import { following, simpler, trim } from "../simulator/core/schedule.js";
import type { Simulation } from "../simulator/simulation.js";
import { exhaustive } from "./exhaustive.js";

/** Each way of shrinking stops after about this many steps in all. */
export const SHRINK_STEPS = 150_000;
/** The search for fewer choices that are not 0 stops after this many runs. */
const MOST_TRIED = 500;

const nonZero = ({ choices }: Simulation) => choices.made.filter(Boolean).length;

export async function shrink(
  runner: Runner,
  found: Simulation,
  mustStop: () => boolean,
): Promise<Simulation> {
  const isAlike = ({ failure, fakes }: Simulation) =>
    failure?.kind === found.failure!.kind && !fakes.isRough;
  let best = found;

  // Take any simpler schedule that fails, until there is none.
  let candidates = simpler(trim(best.choices.schedule));
  for (
    let next, spent = 0;
    spent < SHRINK_STEPS && !mustStop() && !(next = candidates.next()).done;
  ) {
    const run = await runner.run(following(next.value));
    spent += run.cpu.steps;
    if (isAlike(run)) candidates = simpler(trim((best = run).choices.schedule));
  }

  // Dropping one delay shifts all the later choices, so that may have missed a schedule with fewer.
  // Exhaustive search meets the schedules in just that order.
  const search = exhaustive();
  let next = search.next();
  for (let tried = 0, spent = 0; tried < MOST_TRIED && spent < SHRINK_STEPS; tried++) {
    if (next.done || mustStop() || nonZero(best) < 2) break;
    const run = await runner.run(fixing("seed", best.choices.seed, next.value));
    if (nonZero(run) >= nonZero(best)) break;
    if (isAlike(run)) return run;
    spent += run.cpu.steps;
    next = search.next({ choices: run.choices.made, widths: run.choices.widths });
  }
  return best;
}
