// What `simulate` and `explore` share: their options, taking turns, and the report of a run.

import {
  checkBound,
  checkFunction,
  checkOption,
  wrong,
  wrongNumber,
} from "../../runtime/arguments.js";
import { scheduler } from "../../runtime/scheduler.js";
import { type Failure, report } from "../report.js";
import { type Chooser, trim } from "./schedule.js";
import type { SimulationError } from "../simulation-error.js";
import { type Limits, Simulation } from "./simulation.js";

/** Options of both `simulate` and `explore`. */
export interface RunOptions {
  /** Makes the choices at random, but the same each time. */
  readonly seed?: number | undefined;
  /** Whether a wait left blocked when the program returns fails the run. The default is `"fail"`. */
  readonly leaks?: "fail" | "ignore" | undefined;
  /** How often goroutines may start or resume before it is a livelock. The default is 200,000. */
  readonly maxSteps?: number | undefined;
}

const DEFAULT_MAX_STEPS = 200_000;

export function refuseNesting(caller: string): void {
  if (scheduler instanceof Simulation) {
    throw new Error(`${caller}() cannot be nested inside a simulation: call the program directly`);
  }
}

let previousTurn: Promise<unknown> = Promise.resolve();

/** One program, to be run under any number of schedules. */
export class Runner {
  private readonly limits: Limits;

  constructor(
    private readonly program: () => unknown,
    options: RunOptions,
  ) {
    checkFunction("program", program);
    checkOption("options", options, "object");
    const { seed = 0, leaks = "fail", maxSteps = DEFAULT_MAX_STEPS } = options;
    if (!Number.isSafeInteger(seed)) throw wrongNumber("options.seed", "a whole number", seed);
    if (leaks !== "fail" && leaks !== "ignore") {
      throw wrong("options.leaks", '"fail" or "ignore"', leaks);
    }
    checkBound("options.maxSteps", maxSteps, 1);
    this.limits = { leaks, maxSteps };
  }

  /** Runs it once, after every run that was asked for earlier. */
  async run(chooser: Chooser, withSites: boolean): Promise<Simulation> {
    const simulation = new Simulation(chooser, this.limits, withSites);
    const turn = previousTurn.then(() => simulation.run(this.program));
    previousTurn = turn.catch(() => {});
    await turn;
    return simulation;
  }

  report(simulation: Simulation, failure: Failure, found = ""): SimulationError {
    const schedule = trim(simulation.choices);
    const { leaks, maxSteps } = this.limits;
    const options = [
      `schedule: [${schedule.join(", ")}]`,
      ...(leaks === "fail" ? [] : [`leaks: "${leaks}"`]),
      ...(maxSteps === DEFAULT_MAX_STEPS ? [] : [`maxSteps: ${maxSteps}`]),
    ];
    const replay = `${found}Replay it with:\n  await simulate(program, { ${options.join(", ")} });`;
    return report(failure, simulation.recorder, schedule, replay);
  }
}
