// What `simulate` and `explore` share: their options, taking turns, and the report of a run.

import {
  checkBound,
  checkFunction,
  checkOption,
  checkSignal,
  wrong,
  wrongNumber,
} from "../../runtime/arguments.js";
import { describeDifferences } from "../differences.js";
import { type Failure, report } from "../report.js";
import type { Chooser } from "./core/choices.js";
import type { Detail, Limits } from "./core/limits.js";
import { hasHooks } from "./host/real.js";
import { Timeouts } from "./io/timeouts.js";
import { following, trim } from "./core/schedule.js";
import type { SimulationError } from "../simulation-error.js";
import { simulating, Simulation, withPlatform } from "./simulation.js";

/** Options of both `simulate` and `explore`. */
export interface RunOptions {
  /** Makes the choices at random, but the same each time. */
  readonly seed?: number | undefined;
  /** Whether a wait left blocked when the program returns fails the run. The default is `"fail"`. */
  readonly leaks?: "fail" | "ignore" | undefined;
  /** How often goroutines may start or resume, or fakes end, before it is a livelock. The default is 200,000. */
  readonly maxSteps?: number | undefined;
  /** With `"operations"`, only declared fakes and gochan's own waits take time. By default undeclared fakes do too. */
  readonly switchAt?: "awaits" | "operations" | undefined;
  /** A timer due within this many ms may fire while goroutines can still run, or fakes end. The default is 0. */
  readonly lag?: number | undefined;
  /** Virtual ms that the clock may run on after the program returns. The default is 0. */
  readonly grace?: number | undefined;
  /** Where the virtual clock starts: a `Date`, or ms since the epoch. The default is the start of the year 2000. */
  readonly startAt?: Date | number | undefined;
  /** Whether the simulation holds the program's TCP and Unix sockets. Node only. The default is false. */
  readonly network?: boolean | undefined;
}

/** The clock starts at midnight UTC on 1 January 2000, as in Go's synctest. */
const DEFAULTS: Limits = {
  leaks: "fail",
  maxSteps: 200_000,
  switchAt: "awaits",
  lag: 0,
  grace: 0,
  startAt: 946_684_800_000,
  network: false,
};

const LAST_DATE = 8.64e15;

export function checkDuration(name: string, ms: number): void {
  if (typeof ms !== "number" || !(ms >= 0)) {
    throw wrongNumber(name, "a number of milliseconds, 0 or more", ms);
  }
}

export function refuseNesting(caller: string): void {
  if (simulating()) {
    throw new Error(`${caller}() cannot be nested inside a simulation: call the program directly`);
  }
}

let previousTurn: Promise<unknown> = Promise.resolve();

/** One program, to be run under any number of schedules. */
export class Runner {
  readonly limits: Limits;
  readonly signal: AbortSignal | undefined;
  readonly timeouts = new Timeouts();

  constructor(
    private readonly program: () => unknown,
    options: RunOptions & { readonly signal?: AbortSignal | undefined },
  ) {
    checkFunction("program", program);
    checkOption("options", options, "object");
    const { seed = 0, leaks = DEFAULTS.leaks, maxSteps = DEFAULTS.maxSteps } = options;
    const { switchAt = DEFAULTS.switchAt, lag = DEFAULTS.lag, grace = DEFAULTS.grace } = options;
    if (!Number.isSafeInteger(seed)) throw wrongNumber("options.seed", "a whole number", seed);
    if (leaks !== "fail" && leaks !== "ignore") {
      throw wrong("options.leaks", '"fail" or "ignore"', leaks);
    }
    checkBound("options.maxSteps", maxSteps, 1);
    if (switchAt !== "awaits" && switchAt !== "operations") {
      throw wrong("options.switchAt", '"awaits" or "operations"', switchAt);
    }
    checkDuration("options.lag", lag);
    checkDuration("options.grace", grace);
    if (options.signal !== undefined) checkSignal("options.signal", options.signal);
    this.signal = options.signal;
    const { startAt: start = DEFAULTS.startAt, network = DEFAULTS.network } = options;
    const startAt = (typeof start === "object" ? start?.getTime?.() : start) as number;
    if (typeof startAt !== "number" || !(Math.abs(startAt) <= LAST_DATE)) {
      throw wrongNumber("options.startAt", "a valid Date, or ms since the epoch", start);
    }
    checkOption("options.network", network, "boolean");
    if (network && !hasHooks) {
      throw new Error(
        "options.network needs Node: on another runtime, declare real calls with external()",
      );
    }
    this.limits = { leaks, maxSteps, switchAt, lag, grace, startAt, network };
  }

  /** Every `run` belongs in one of these, which diverts the platform meanwhile. */
  session<T>(work: () => Promise<T>): Promise<T> {
    return withPlatform(this.limits, work);
  }

  /** Runs it once, after every run that was asked for earlier. */
  run(chooser: Chooser, detail: Detail = "search"): Promise<Simulation> {
    const turn = previousTurn.then(async () => {
      const simulation = new Simulation(chooser, this.limits, detail, this.timeouts);
      await simulation.run(this.program, this.signal);
      return simulation;
    });
    previousTurn = turn.then(
      () => {},
      () => {},
    );
    // A timeout may have beaten a real call that was only slow. A careful run tells.
    return turn.then((run) =>
      run.failure && run.io.calls.hasRushed
        ? this.run(following(run.choices.schedule), "landmarks")
        : run,
    );
  }

  report(simulation: Simulation, failure: Failure, found = ""): SimulationError {
    const schedule = trim(simulation.choices.schedule);
    const changed = Object.entries(this.limits).filter(
      ([key, value]) => value !== DEFAULTS[key as keyof Limits],
    );
    const options = [
      `schedule: [${schedule.join(", ")}]`,
      ...changed.map(
        ([key, value]) => `${key}: ${typeof value === "string" ? `"${value}"` : value}`,
      ),
    ];
    const replay = `${found}Replay it with:\n  await simulate(program, { ${options.join(", ")} });`;
    return report(this.withDifferences(simulation, failure), simulation.recorder, schedule, replay);
  }

  protected withDifferences({ choices, touched }: Simulation, failure: Failure): Failure {
    const differences = describeDifferences(
      touched,
      this.limits.startAt,
      !choices.made.some(Boolean),
    );
    return { ...failure, advice: [...(failure.advice ?? []), differences] };
  }
}
