// The search: over scenarios by fast-check, and over each one's schedules by the simulator.

import { type Arbitrary, asyncProperty, check, sample } from "fast-check";
import { explain } from "../../search/explain.js";
import { mixed } from "../../search/sampling.js";
import { SimulationError } from "../../simulation-error.js";
import type { About, Chooser, Decision } from "../../simulator/core/choices.js";
import type { RunOptions } from "../../simulator/runner.js";
import { following, seeded } from "../../simulator/core/schedule.js";
import type { Simulation } from "../../simulator/simulation.js";
import { Hangs } from "./hangs.js";
import { callsOf } from "./history.js";
import type { State } from "./linearize.js";
import { type Make, Model } from "./model.js";
import { type Call, everyCall, type Scenario } from "./scenario.js";
import { Trial } from "./trial.js";

/** A smaller scenario that has the bug too should not be passed over by bad luck. */
const SHRINK_EFFORT = 3;
/** How often calls in turn are made again, before anything is blamed on their overlap. */
const RECHECKS = 20;
const CHANCE = new Set<About>(["seed", "choice", "case"]);

export interface ScenarioSearchOptions {
  readonly make: Make;
  readonly makeModel: Make | undefined;
  readonly scenarios: Arbitrary<Scenario>;
  readonly runsEach: number;
  readonly options: RunOptions;
  readonly mustStop: () => boolean;
}

/** A failure. Putting it in words takes many runs, so that is done only for the smallest. */
type Finding = () => Promise<Error> | Error;

export class ScenarioSearch {
  runs = 0;
  private readonly subject: Model;
  private readonly model: Model;
  private readonly hangs = new Hangs();

  constructor(private readonly parts: ScenarioSearchOptions) {
    const { make, makeModel, options } = parts;
    this.subject = new Model("subject", make, options);
    this.model = makeModel ? new Model("model", makeModel, options) : this.subject;
  }

  /** Tries the one scenario that `seed` gives. If that fails, shrinks it and throws the report. */
  async tryScenario(seed: number, number: number): Promise<void> {
    const { scenarios, runsEach, mustStop } = this.parts;
    const replay = `Found in scenario ${number}, and shrunk. To run just that one again, add the options:
  { seed: ${seed}, scenarios: 1 }`;
    let smallest: Finding | undefined;
    let halt: { error: unknown } | undefined;

    const passes = asyncProperty(scenarios, async (scenario) => {
      if (halt || (smallest && mustStop())) return true;
      const limit = smallest ? SHRINK_EFFORT * runsEach : runsEach;
      const found = await this.search(scenario, seed, limit, replay).catch((error: unknown) => {
        // Calls in turn have failed. That can be shrunk too, unless they cannot be trusted.
        if (error instanceof SimulationError && error.kind !== "nondeterminism") return () => error;
        halt = { error };
      });
      if (found) smallest = found;
      return !found;
    });
    const once = { seed, numRuns: 1, examples: [], ignoreEqualValues: true };
    const { failed, errorInstance } = await check(passes, once);
    if (halt && !(smallest && mustStop())) throw halt.error;
    if (smallest) throw await smallest();
    if (failed) throw errorInstance;
  }

  /** The last check, once every scenario has passed. */
  async finish(): Promise<void> {
    if (this.model === this.subject) await this.hangs.refuse(this.subject);
  }

  private async search(
    scenario: Scenario,
    seed: number,
    limit: number,
    replay: string,
  ): Promise<Finding | undefined> {
    const { make, options, mustStop } = this.parts;
    // If subjects share state, that shows best against what the earliest of them gave.
    if (this.model !== this.subject) await this.subject.learn(everyCall(scenario));

    const playable = {
      ...scenario,
      before: await withoutBlocking(scenario.before, this.model.start),
    };
    const trial = new Trial(make, playable, this.model.start, options, replay);
    const strategy = mixed(seed);
    let next = strategy.next();
    for (let runs = 1; !next.done && runs <= limit && (runs === 1 || !mustStop()); runs++) {
      let run = await trial.run(next.value);
      while (run.failure && run.fakes.isRough) {
        run = await trial.run(following(run.choices.schedule));
      }
      this.runs++;
      if (run.failure) return () => this.explain(trial, run, runs);
      next = strategy.next({ choices: run.choices.made, widths: run.choices.widths });
    }
    this.hangs.note(trial.checked.flatMap(({ history }) => history));
    return undefined;
  }

  private async explain(trial: Trial, run: Simulation, runs: number): Promise<Error> {
    const error = await explain(trial, run, runs, this.parts.mustStop);
    const { history, decisions, mismatch } = trial.reported!;
    if (!mismatch) return error;

    // The mismatch means nothing if the answers that it rests on vary. Then `learn` throws.
    const others = sample(this.parts.scenarios, { seed: 0, numRuns: RECHECKS, examples: [] });
    for (const [round, other] of others.entries()) {
      const chooser = byChance(round, decisions);
      for (const order of mismatch.refuted) await this.model.learn(callsOf(order), chooser);
      await this.subject.learn(callsOf(history), chooser);
      await this.subject.inTurn(everyCall(other), chooser); // changes any state that is shared
    }
    return error;
  }
}

/** A call that blocks before the callers have started would waste its scenario. */
async function withoutBlocking(calls: readonly Call[], state: State): Promise<Call[]> {
  const kept: Call[] = [];
  for (const call of calls) {
    const [outcome, next] = await state.after(call, []);
    if (outcome === "blocked") continue;
    kept.push(call);
    state = next;
  }
  return kept;
}

/** Delays nothing, and varies only what is left to chance: half the time, as the failure had it. */
function byChance(seed: number, decisions: readonly Decision[]): Chooser {
  const dice = seeded(seed);
  return {
    pick(count, about) {
      if (!CHANCE.has(about)) return 0;
      const lucky = decisions.find((decision) => decision.about === about)?.choice;
      return lucky !== undefined && dice.pick(2) === 0 ? lucky % count : dice.pick(count);
    },
  };
}
