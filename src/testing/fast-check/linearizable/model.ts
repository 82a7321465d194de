// What calls give when they are made one at a time.
//
// An object can be neither copied nor compared, as its state may be in a closure or a private field.
// So a state is known by the calls that lead to it, and is reached by making them on a fresh object.

import { seal } from "../../../trace/trace.js";
import { report } from "../../report.js";
import { SimulationError } from "../../simulation-error.js";
import type { Chooser } from "../../simulator/core/choices.js";
import type { Detail } from "../../simulator/core/limits.js";
import { Runner, type RunOptions } from "../../simulator/runner.js";
import { following } from "../../simulator/core/schedule.js";
import { settle } from "../../simulator/simulate.js";
import { deepEqual } from "../deep-equal.js";
import { showCalls, showOutcome } from "./describe.js";
import { callsOf, endsBlocked, type History, type Outcome, Witness } from "./history.js";
import type { State } from "./linearize.js";
import { type Call, isSameCall } from "./scenario.js";

export type Make = () => object | PromiseLike<object>;

const REPEATABLE = `Each must start from the same state, so make its stores and fakes in the function that makes it.
A result must not depend on chance, nor be a new function or symbol, and a call must not change its
arguments. To leave such a part out, check an object that wraps this one.`;

/** A call that has been tried from some state, and those that have been tried after it. */
interface Step {
  readonly call: Call;
  readonly outcome: Outcome;
  readonly next: Step[];
  state?: State;
}

export class Model {
  readonly start: State;
  private readonly firsts: Step[] = [];

  /** @param name What a report calls the object. */
  constructor(
    private readonly name: string,
    private readonly make: Make,
    private readonly options: RunOptions,
  ) {
    this.start = this.stateAfter([], this.firsts);
  }

  /** Makes the calls, until one blocks. Throws if an outcome is not what it was the last time. */
  async learn(calls: readonly Call[], chooser: Chooser = following([])): Promise<void> {
    const { run, history } = await this.inTurn(calls, chooser);
    if (run.failure && !endsBlocked(run, history)) {
      const placed = await this.failureOf(calls, "", following(run.choices.schedule));
      throw placed ?? report(run.failure, run.recorder, []);
    }
    let steps = this.firsts;
    for (const [index, { call, outcome }] of history.entries()) {
      let step = steps.find((known) => isSameCall(known.call, call));
      if (!step) steps.push((step = { call, outcome, next: [] }));
      if (!deepEqual(step.outcome, outcome)) {
        throw this.unrepeatable(calls.slice(0, index + 1), step.outcome, outcome);
      }
      steps = step.next;
    }
  }

  private stateAfter(calls: readonly Call[], steps: Step[]): State {
    return {
      after: async (call, likely) => {
        const find = () => steps.find((known) => isSameCall(known.call, call));
        if (!find()) await this.learn([...calls, call, ...likely]);
        const step = find()!;
        return [step.outcome, (step.state ??= this.stateAfter([...calls, call], step.next))];
      },
    };
  }

  /** The report of these calls in turn, if their run fails. */
  async failureOf(calls: readonly Call[], remark: string, chooser: Chooser = following([])) {
    const { run, history } = await this.inTurn(calls, chooser, "landmarks");
    const made = `The calls on the ${this.name}, one at a time: ${showCalls(callsOf(history))}`;
    return run.failure && report(run.failure, run.recorder, [], `${made}\n${remark}`.trim());
  }

  /** Makes the calls on a fresh object, and concludes nothing. */
  async inTurn(calls: readonly Call[], chooser: Chooser, detail?: Detail) {
    let history: History = [];
    const main = async () => {
      const [witness, object] = [new Witness(), await this.make()];
      history = witness.history;
      // What a call leaves running is a part of that call, so it ends before the next begins.
      await witness.perform(object, "main", calls, settle);
    };
    const run = await new Runner(main, { ...this.options, leaks: "ignore" }).run(chooser, detail);
    return { run, history };
  }

  private unrepeatable(calls: readonly Call[], ...outcomes: Outcome[]): SimulationError {
    const [once, again] = outcomes.map((outcome) => showOutcome(outcome, "past"));
    const message = `nondeterminism: the ${this.name} gives different results for the same calls in turn
  in ${showCalls(calls)}, the last ${once} on one ${this.name} and ${again} on another

${REPEATABLE}`;
    const trace = seal({ events: [], failure: message.split("\n")[0], stuck: false });
    return new SimulationError(message, {
      kind: "nondeterminism",
      blocked: [],
      schedule: [],
      trace,
    });
  }
}
