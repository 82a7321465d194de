import { reasonOf } from "../../runtime/abort.js";
import { checkBound, wrong } from "../../runtime/arguments.js";
import { CallSite } from "../../trace/call-site.js";
import { type Assumption, describe } from "../assumptions.js";
import { real } from "../simulator/host/real.js";
import { checkDuration, refuseNesting, Runner, type RunOptions } from "../simulator/runner.js";
import { fixing, NATIVE } from "../simulator/core/choices.js";
import { following } from "../simulator/core/schedule.js";
import type { SimulationError } from "../simulation-error.js";
import { unrepeatable } from "../report.js";
import { checkHost } from "../simulator/self-check.js";
import { dpor } from "./dpor/dpor.js";
import { exhaustive } from "./exhaustive.js";
import { explain } from "./explain.js";
import { mixed, pct, random } from "./sampling.js";
import { type Strategy } from "./strategy.js";
import { warn } from "./warnings.js";

/**
 * Options of {@link explore}.
 *
 * @group Running and searching
 */
export interface ExploreOptions extends RunOptions {
  /** The default is `"mixed"`. */
  readonly strategy?: "mixed" | "random" | "pct" | "exhaustive" | "dpor" | undefined;
  /** The most runs to make. The default is 1,000, or 100,000 for `"exhaustive"` and `"dpor"`. */
  readonly runs?: number | undefined;
  /** Real milliseconds after which no further run begins. The search is then not complete. */
  readonly timeLimit?: number | undefined;
  /** Aborting it ends the search, in the middle of a run if need be. It then rejects with `signal.reason`. */
  readonly signal?: AbortSignal | undefined;
}

/**
 * A search that found nothing.
 *
 * @group Running and searching
 */
export interface Exploration {
  runs: number;
  /** Every schedule was covered. Only `"exhaustive"` and `"dpor"` can tell. */
  complete: boolean;
  /** What the search did not vary, in sentences. Absent if there is nothing. */
  assumes?: string[];
}

type Search = (seed: number, assumed: Set<Assumption>) => Strategy;

const strategies: Record<string, Search> = {
  mixed,
  random,
  pct,
  exhaustive: (_, assumed) => bothOrders(assumed),
  dpor: (_, assumed) => dpor(assumed),
};

/** Real I/O may be cold, or late, in one run. A search that this leads astray begins again so often. */
const MOST_RESTARTS = 5;

/**
 * Runs `program` under many schedules. Rejects with a `SimulationError` for the first failure, shrunk
 * to a short schedule. The program must build its own state each time it is called.
 *
 * @group Running and searching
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
  const isSampling = strategy !== "exhaustive" && strategy !== "dpor";
  const limit = options.runs ?? (isSampling ? 1000 : 100_000);
  checkBound("options.runs", limit, 1);
  checkDuration("options.timeLimit", timeLimit);
  const site = new CallSite(undefined);
  await checkHost(options);

  const deadline = real.now() + timeLimit;
  const isLate = () => deadline < Infinity && real.now() >= deadline;
  const mustStop = () => isLate() || signal?.aborted === true;
  const assumed = new Set<Assumption>(["noChoice"]);
  let search = strategies[strategy]!(seed, assumed);
  let next = search.next();
  let [runs, restarts] = [0, 0];
  /** A failure with real I/O in it that did not replay. The search goes on, for one that does. */
  let fluke: SimulationError | undefined;

  await runner.session(async () => {
    while (!next.done && runs < limit && (runs === 0 || !isLate())) {
      if (signal?.aborted) throw reasonOf(signal);
      let run = await runner.run(next.value);
      while (run.failure && run.fakes.isRough) {
        run = await runner.run(following(run.choices.schedule));
      }
      runs++;
      const { made: choices, widths } = run.choices;
      for (const assumption of run.assumed) assumed.add(assumption);
      const isVaried = isSampling && (assumed.has("given") || assumed.has("random"));
      if (isVaried || widths.some((width) => width > 1)) assumed.delete("noChoice");
      const mayRetry =
        (assumed.has("nodeWork") || assumed.has("external") || assumed.has("network")) &&
        restarts < MOST_RESTARTS;

      if (run.failure) {
        const error = await explain(runner, run, runs, mustStop);
        if (!mayRetry || error.kind !== "nondeterminism" || error.kind === run.failure.kind) {
          throw error;
        }
        fluke ??= error;
        runner.timeouts.doubt();
        restarts++;
      }
      next = search.next({ choices, widths });
      if (next.value !== "diverged") continue;
      if (!mayRetry) {
        throw runner.report(run, unrepeatable("the same choices led somewhere else", undefined));
      }
      restarts++;
      runner.timeouts.doubt();
      search = strategies[strategy]!(seed, assumed);
      next = search.next();
    }
  });
  if (fluke) throw fluke;
  const complete = next.value === "complete";
  for (const key of ["noChoice", "unvaried"] as const) if (assumed.has(key)) warn(key, site);
  if (assumed.has("shortTimer") && options.lag === undefined) warn("shortTimer", site);
  const assumes = describe(assumed, runner.limits, isSampling);
  return { runs, complete, ...(assumes.length > 0 && { assumes }) };
}

/**
 * A goroutine's step runs until its microtasks have all run, where on the real event loop those of
 * several goroutines alternate. If that could matter, a second search keeps to the event loop's order.
 */
function* bothOrders(assumed: Set<Assumption>): Strategy {
  const outcome = yield* exhaustive();
  if (outcome !== "complete" || !assumed.has("hops")) return outcome;
  const second = yield* exhaustive((chooser) => fixing("order", NATIVE, chooser));
  assumed.add("nativeHops").delete("hops");
  return second;
}
