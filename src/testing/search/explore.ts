import { checkBound, wrong } from "../../runtime/arguments.js";
import { refuseNesting, Runner, type RunOptions } from "../simulator/runner.js";
import { following, simpler, trim } from "../simulator/schedule.js";
import type { SimulationError } from "../simulation-error.js";
import type { Simulation } from "../simulator/simulation.js";
import { strategies } from "./strategies.js";
import { unrepeatable } from "../simulator/verdicts.js";

/** Options of {@link explore}. */
export interface ExploreOptions extends RunOptions {
  /** The default is `"random"`. */
  readonly strategy?: "random" | "pct" | "exhaustive" | undefined;
  /** The most runs to make. The default is 1,000, or 100,000 for `"exhaustive"`. */
  readonly runs?: number | undefined;
}

/** A search that found nothing. */
export interface Exploration {
  runs: number;
  /** Every order of this library's switch points was covered. Only `"exhaustive"` can tell. */
  complete: boolean;
}

/** Shrinking stops after about this many steps in all. */
const SHRINK_STEPS = 500_000;
/** A failure that depends on a coin toss has little chance of passing this many replays. */
const REPLAYS = 10;

/**
 * Runs `program` under many schedules. Rejects with a `SimulationError` for the first failure, shrunk
 * to a short schedule. The program must build its own state each time it is called.
 */
export async function explore(
  program: () => Promise<unknown>,
  options: ExploreOptions = {},
): Promise<Exploration> {
  refuseNesting("explore");
  const runner = new Runner(program, options);
  const { strategy = "random", seed = 0 } = options;
  if (!Object.hasOwn(strategies, strategy)) {
    throw wrong("options.strategy", '"random", "pct" or "exhaustive"', strategy);
  }
  const limit = options.runs ?? (strategy === "exhaustive" ? 100_000 : 1000);
  checkBound("options.runs", limit, 1);

  const search = strategies[strategy](seed);
  let next = search.next();
  let runs = 0;
  while (!next.done && runs < limit) {
    const run = await runner.run(next.value, false);
    runs++;
    if (run.failure) throw await explain(runner, run, runs);
    next = search.next({ choices: run.choices, widths: run.widths });
    if (next.value === "diverged") {
      throw runner.report(run, unrepeatable("the same choices led somewhere else", undefined));
    }
  }
  return { runs, complete: next.value === "complete" };
}

async function explain(runner: Runner, found: Simulation, runs: number): Promise<SimulationError> {
  const smallest = await shrink(runner, found);
  const replays = Math.min(REPLAYS, Math.ceil(SHRINK_STEPS / REPLAYS / smallest.steps));

  for (let replay = 1; ; replay++) {
    const run = await runner.run(following(smallest.choices), replay === replays);
    if (!run.failure || run.failure.kind !== found.failure!.kind) {
      return runner.report(
        found,
        unrepeatable("it failed, and then did not on the same schedule", found.failure),
      );
    }
    if (replay === replays) return runner.report(run, run.failure, `Found on run ${runs}. `);
  }
}

/** Takes any simpler schedule that fails in the same way, until there is none. */
async function shrink(runner: Runner, found: Simulation): Promise<Simulation> {
  let best = found;
  let candidates = simpler(trim(best.choices));
  for (let spent = 0, next; spent < SHRINK_STEPS && !(next = candidates.next()).done;) {
    const run = await runner.run(following(next.value), false);
    spent += run.steps;
    if (run.failure?.kind === found.failure!.kind) {
      best = run;
      candidates = simpler(trim(best.choices));
    }
  }
  return best;
}
