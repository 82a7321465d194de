import { checkCount, wrong } from "../../runtime/arguments.js";
import { chooseAtRandom } from "../../runtime/scheduler.js";
import { refuseNesting, Runner, type RunOptions } from "./runner.js";
import { fixing } from "./core/choices.js";
import { following, type Schedule, seeded, SEEDS } from "./core/schedule.js";
import { simulating } from "./simulation.js";
import { seal, type Trace } from "../../trace/trace.js";

/**
 * Options of {@link simulate}. With neither `seed` nor `schedule`, it is first come, first served.
 *
 * @group Running and searching
 */
export interface SimulateOptions extends RunOptions {
  /** The choices to make, from an earlier run, a report or `schedules()`. */
  readonly schedule?: Schedule | undefined;
}

/**
 * A run that passed.
 *
 * @group Running and searching
 */
export interface Run<T> {
  value: T;
  /** Virtual milliseconds. */
  elapsed: number;
  schedule: Schedule;
  trace: Trace;
}

/**
 * Runs `program` once, on virtual time and one schedule. Rejects with a `SimulationError`.
 *
 * @group Running and searching
 */
export async function simulate<T>(
  program: () => Promise<T>,
  options: SimulateOptions = {},
): Promise<Run<T>> {
  refuseNesting("simulate");
  const runner = new Runner(program, options);
  const { seed, schedule } = options;
  if (schedule !== undefined) {
    if (seed !== undefined) throw new TypeError("options must have a seed or a schedule, not both");
    if (!Array.isArray(schedule)) throw wrong("options.schedule", "an array of numbers", schedule);
    schedule.forEach((choice: number, i) => checkCount(`options.schedule[${i}]`, choice, 0));
  }

  const chooser =
    seed === undefined
      ? following(schedule ?? [])
      : fixing("seed", seeded(seed).pick(SEEDS), seeded(seed));
  const run = await runner.session(() => runner.run(chooser, "landmarks"));
  if (run.failure) throw runner.report(run, run.failure);
  return {
    value: run.value as T,
    elapsed: run.endedAt!,
    schedule: run.choices.schedule,
    trace: seal({ events: run.recorder.events, failure: undefined, stuck: false }),
  };
}

/**
 * Waits until every fake has ended, and every other goroutine is blocked or over. It waits for no timer.
 *
 * @group Running and searching
 */
export function settle(): Promise<void> {
  const refusal = "settle() works only inside simulate() or explore()";
  return simulating()?.goroutines.settle() ?? Promise.reject(new Error(refusal));
}

/**
 * A whole number below `count`. The search owns the choice; outside a simulation it is random.
 *
 * @group Running and searching
 */
export function choose(count: number): number {
  checkCount("count", count, 1);
  return simulating()?.choices.pick(count, "choice") ?? chooseAtRandom(count);
}
