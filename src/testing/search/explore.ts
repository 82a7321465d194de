import { reasonOf } from "../../runtime/abort.js";
import { checkBound, checkSignal, wrong } from "../../runtime/arguments.js";
import { type Assumption, describe } from "../simulator/assumptions.js";
import { real } from "../simulator/host.js";
import { checkDuration, refuseNesting, Runner, type RunOptions } from "../simulator/runner.js";
import type { Schedule } from "../simulator/schedule.js";
import { unrepeatable } from "../simulator/verdicts.js";
import { dpor } from "./dpor/dpor.js";
import { exhaustive } from "./exhaustive.js";
import { explain } from "./explain.js";
import { mixed, pct, random } from "./sampling.js";

/** Options of {@link explore}. */
export interface ExploreOptions extends RunOptions {
  /** The default is `"mixed"`. */
  readonly strategy?: "mixed" | "random" | "pct" | "exhaustive" | "dpor" | undefined;
  /** The most runs to make. The default is 1,000, or 100,000 for `"exhaustive"` and `"dpor"`. */
  readonly runs?: number | undefined;
  /** Real milliseconds after which no further run begins. The search is then not complete. */
  readonly timeLimit?: number | undefined;
  /** Aborting it ends the search before its next run, which then rejects with `signal.reason`. */
  readonly signal?: AbortSignal | undefined;
}

/** A search that found nothing. */
export interface Exploration {
  runs: number;
  /** Every schedule was covered. Only `"exhaustive"` and `"dpor"` can tell. */
  complete: boolean;
  /** With `complete: true`, each thing that was taken for granted. Absent if there is none. */
  assumes?: string[];
}

const strategies = { mixed, random, pct, exhaustive, dpor };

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
  const { strategy = "mixed", seed = 0, timeLimit = Infinity, signal } = options;
  if (!Object.hasOwn(strategies, strategy)) {
    throw wrong("options.strategy", '"mixed", "random", "pct", "exhaustive" or "dpor"', strategy);
  }
  const limit = options.runs ?? (strategy === "exhaustive" || strategy === "dpor" ? 100_000 : 1000);
  checkBound("options.runs", limit, 1);
  checkDuration("options.timeLimit", timeLimit);
  if (signal !== undefined) checkSignal("options.signal", signal);

  const deadline = real.now() + timeLimit;
  const isLate = () => deadline < Infinity && real.now() >= deadline;
  const search = strategies[strategy](seed);
  const assumed = new Set<Assumption>(strategy === "dpor" ? ["variables"] : []);
  let next = search.next();
  let passing: Schedule | undefined;
  let runs = 0;

  await runner.session(async () => {
    while (!next.done && runs < limit && (runs === 0 || !isLate())) {
      if (signal?.aborted) throw reasonOf(signal);
      const run = await runner.run(next.value);
      runs++;
      if (run.failure) {
        throw await explain(runner, run, runs, passing, () => isLate() || signal?.aborted === true);
      }
      passing = run.choices;
      for (const assumption of run.assumed) assumed.add(assumption);
      next = search.next({ choices: run.choices, widths: run.widths });
      if (next.value === "diverged") {
        throw runner.report(run, unrepeatable("the same choices led somewhere else", undefined));
      }
    }
  });
  if (next.value !== "complete") return { runs, complete: false };
  return {
    runs,
    complete: true,
    ...(assumed.size > 0 && { assumes: describe(assumed, runner.limits) }),
  };
}
