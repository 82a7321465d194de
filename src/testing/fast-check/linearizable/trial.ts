// One scenario, under any number of schedules. It is the simulator's `Runner` with one more way to
// fail, so that `explain` shrinks and describes that failure as it does any other.

import { gosched } from "../../../runtime/go.js";
import { WaitGroup } from "../../../sync/wait-group.js";
import { type Failure, report } from "../../report.js";
import type { SimulationError } from "../../simulation-error.js";
import type { Chooser, Decision } from "../../simulator/core/choices.js";
import type { Detail } from "../../simulator/core/limits.js";
import { Runner, type RunOptions } from "../../simulator/runner.js";
import { trim } from "../../simulator/core/schedule.js";
import type { Simulation } from "../../simulator/simulation.js";
import { table, whyNot } from "./describe.js";
import { endsBlocked, type History, isSameHistory, Witness } from "./history.js";
import { findMismatch, type Mismatch, type State } from "./linearize.js";
import type { Make } from "./model.js";
import type { Call, Scenario } from "./scenario.js";

const NO_ORDER: Failure = {
  kind: "error",
  summary: "not linearizable: no order of these calls, one at a time, gives these results",
};

interface Verdict {
  readonly history: History;
  readonly mismatch?: Mismatch | undefined;
}

export class Trial extends Runner {
  /** The run that the latest report is of. */
  reported: (Verdict & { decisions: readonly Decision[] }) | undefined = undefined;
  /** Each distinct history is checked once. */
  readonly checked: Verdict[] = [];
  private history: History = [];
  private readonly verdicts = new WeakMap<Simulation, Verdict>();

  /** @param replay The last paragraph of a report. */
  constructor(
    make: Make,
    scenario: Scenario,
    private readonly model: State,
    options: RunOptions,
    private readonly replay: string,
  ) {
    super(() => {
      const witness = new Witness();
      this.history = witness.history;
      return play(make, scenario, witness);
    }, options);
  }

  override async run(chooser: Chooser, detail?: Detail): Promise<Simulation> {
    const run = await super.run(chooser, detail);
    const { history } = this;
    const isBlocked = endsBlocked(run, history);
    const verdict: Verdict = !run.failure || isBlocked ? await this.check(history) : { history };
    this.verdicts.set(run, verdict);
    if (verdict.mismatch) {
      if (verdict.mismatch.operation.outcome !== "blocked") run.failure = NO_ORDER;
    } else if (isBlocked) {
      run.failure = undefined;
    }
    return run;
  }

  override report(run: Simulation, failure: Failure): SimulationError {
    const { history, mismatch } = this.verdicts.get(run)!;
    this.reported = { history, mismatch, decisions: run.choices.decisions };
    const isRepeatable = failure.kind !== "nondeterminism";
    const conditions = [
      history.length > 0 && table(history),
      mismatch && isRepeatable && whyNot(mismatch),
      failure.conditions,
    ]
      .filter(Boolean)
      .join("\n\n");
    return report(
      this.withDifferences(run, { ...failure, conditions }),
      run.recorder,
      trim(run.choices.schedule),
      this.replay,
    );
  }

  private async check(history: History): Promise<Verdict> {
    let verdict = this.checked.find((known) => isSameHistory(known.history, history));
    if (!verdict) {
      verdict = { history, mismatch: await findMismatch(history, this.model) };
      this.checked.push(verdict);
    }
    return verdict;
  }
}

/** The program that is simulated. If a call stays blocked, those that were to follow it are not made. */
async function play(make: Make, scenario: Scenario, witness: Witness): Promise<void> {
  const subject = await make();
  const inTurn = (caller: string, calls: readonly Call[]) =>
    witness.perform(subject, caller, calls, scenario.pauses ? gosched : undefined);

  await inTurn("main", scenario.before);
  const callers = new WaitGroup({ name: "callers" });
  for (const [index, calls] of scenario.callers.filter(({ length }) => length > 0).entries()) {
    const name = `caller ${index + 1}`;
    callers.go(Object.defineProperty(() => inTurn(name, calls), "name", { value: name }));
  }
  await callers.wait();
  await inTurn("main", scenario.after);
}
