import type { Arbitrary } from "fast-check";
import { throwIfAborted } from "../../runtime/abort.js";
import {
  checkBound,
  checkCount,
  checkFunction,
  checkOption,
  checkSignal,
  wrong,
} from "../../runtime/arguments.js";
import { report } from "../report.js";
import { real } from "../simulator/host/real.js";
import { checkDuration, refuseNesting, Runner, type RunOptions } from "../simulator/runner.js";
import { following, seeded } from "../simulator/core/schedule.js";
import { checkHost } from "../simulator/self-check.js";
import { ScenarioSearch } from "./linearizable/scenario-search.js";
import type { Make } from "./linearizable/model.js";
import { type Methods, scenarioOf } from "./linearizable/scenario.js";

/** An arbitrary for each argument of a method. */
type ArgumentsOf<F> = F extends (...args: infer A) => unknown
  ? { readonly [I in keyof A]: Arbitrary<A[I]> }
  : never;

/** The same methods, each of which may give its result at once or as a promise. */
type ModelOf<S> = {
  [K in keyof S]: S[K] extends (...args: infer A) => infer R
    ? (...args: A) => Awaited<R> | PromiseLike<Awaited<R>>
    : never;
};

/** Options of {@link checkLinearizable}. `S` has the methods that are checked. */
export interface CheckLinearizableOptions<S> extends RunOptions {
  /** Makes an object that says what calls made one at a time should give. The default is the subject. */
  readonly model?: (() => ModelOf<S> | PromiseLike<ModelOf<S>>) | undefined;
  /** The most callers that run at once. The default is 3. */
  readonly callers?: number | undefined;
  /** The most calls that each makes. The default is 2. */
  readonly calls?: number | undefined;
  /** How many scenarios to generate. The default is 100. */
  readonly scenarios?: number | undefined;
  /** Schedules for each scenario. The default is 12. */
  readonly runs?: number | undefined;
  /** Real milliseconds after which no further run begins. */
  readonly timeLimit?: number | undefined;
  /** Aborting it ends the check, in the middle of a run if need be. It then rejects with `signal.reason`. */
  readonly signal?: AbortSignal | undefined;
}

/** A check that found nothing. */
export interface LinearizabilityCheck {
  scenarios: number;
  /** In all the scenarios together. */
  runs: number;
}

const SEEDS = 2 ** 31;

/**
 * Calls an object's methods from several callers at once, and looks for results that no order of
 * those calls, one at a time, could give. Rejects with a report of the smallest case that it finds.
 *
 * @param make Makes a fresh subject, with all its state and fakes.
 * @param methods For each method to call, an arbitrary for each of its arguments.
 *
 * @example
 * ```ts
 * import fc from "fast-check";
 * import { checkLinearizable } from "gochan/fast-check";
 *
 * class Counter {
 *   count = 0;
 *   async save(count: number) {} // stands for I/O
 *   async add(n: number) {
 *     const count = this.count + n;
 *     await this.save(count);
 *     return (this.count = count);
 *   }
 * }
 *
 * await checkLinearizable(() => new Counter(), { add: [fc.integer({ min: 1, max: 9 })] }).catch(
 *   (error: Error) => console.log(error.message.split("\n")[0]),
 * );
 * ```
 * ```text
 * error: not linearizable: no order of these calls, one at a time, gives these results
 * ```
 */
export async function checkLinearizable<S extends object, K extends keyof S & string>(
  make: () => S | PromiseLike<S>,
  methods: { readonly [M in K]: ArgumentsOf<NoInfer<S>[M]> },
  options: CheckLinearizableOptions<NoInfer<Pick<S, K>>> = {},
): Promise<LinearizabilityCheck> {
  refuseNesting("checkLinearizable");
  checkFunction("make", make);
  checkMethods(methods);
  checkOption("options", options, "object");
  const { model, callers = 3, calls = 2, scenarios = 100, runs = 12 } = options;
  const { seed = 0, timeLimit = Infinity, signal } = options;
  checkOption("options.model", model, "function");
  checkCount("options.callers", callers, 1);
  checkCount("options.calls", calls, 1);
  checkBound("options.scenarios", scenarios, 1);
  checkCount("options.runs", runs, 1);
  checkDuration("options.timeLimit", timeLimit);
  if (signal !== undefined) checkSignal("options.signal", signal);

  await checkHost(options);
  const deadline = real.now() + timeLimit;
  const mustStop = () => real.now() >= deadline || signal?.aborted === true;
  const search = new ScenarioSearch({
    make,
    makeModel: model,
    scenarios: scenarioOf(methods, callers, calls),
    runsEach: runs,
    options,
    mustStop,
  });

  return new Runner(make, options).session(async () => {
    if (signal) throwIfAborted(signal);
    await checkMade("subject", make, methods, options);
    if (model) await checkMade("model", model, methods, options);
    // The first scenario has the seed itself, so any scenario can be run alone by giving its seed.
    const seeds = seeded(seed);
    let tried = 0;
    do await search.tryScenario(tried === 0 ? seed : seeds.pick(SEEDS), ++tried);
    while (tried < scenarios && !mustStop());
    if (signal) throwIfAborted(signal);
    await search.finish();
    return { scenarios: tried, runs: search.runs };
  });
}

function checkMethods(methods: unknown): asserts methods is Methods {
  const isRecord = typeof methods === "object" && methods !== null && !Array.isArray(methods);
  if (!isRecord || Object.keys(methods).length === 0) {
    throw wrong(
      "methods",
      "an object that names at least one method, such as { get: [] }",
      methods,
    );
  }
  for (const [name, args] of Object.entries(methods)) {
    if (!Array.isArray(args)) {
      throw wrong(`methods.${name}`, "an array, with an arbitrary for each argument", args);
    }
    for (const [i, arg] of (args as (Arbitrary<unknown> | undefined)[]).entries()) {
      if (typeof arg?.generate !== "function") {
        throw wrong(`methods.${name}[${i}]`, "a fast-check arbitrary", arg);
      }
    }
  }
}

/** Makes one, in a run of its own, to see that it has the methods. */
async function checkMade(what: string, make: Make, methods: Methods, options: RunOptions) {
  const runner = new Runner(make, { ...options, leaks: "ignore" });
  const { failure, recorder, value } = await runner.run(following([]), "landmarks");
  if (failure) throw report(failure, recorder, [], `That was while the ${what} was being made.`);
  if (Object(value) !== value) throw wrong(`the ${what}`, "an object", value);
  for (const name of Object.keys(methods)) {
    const method = (value as Record<string, unknown>)[name];
    if (typeof method !== "function") throw wrong(`the ${what}'s ${name}`, "a method", method);
  }
}
