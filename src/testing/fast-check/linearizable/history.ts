// What happened in a run: when each call began, when it returned, and with what.
//
// A beginning is noted just before the call, and a return once the caller has the result. So the
// noted span of a call always holds the true one, and no order that could be true is ruled out.

import { describeThrown } from "../../../trace/preview.js";
import { simulating, type Simulation } from "../../simulator/simulation.js";
import { deepEqual, tagOf } from "../deep-equal.js";
import type { Call } from "./scenario.js";
import { snapshot } from "./snapshot.js";

/** An error counts as its name and its message. */
export type Outcome = { gave: unknown } | { threw: unknown } | { error: string } | "blocked";

export interface Operation {
  readonly caller: string;
  readonly call: Call;
  /** These two count the beginnings and returns of the whole run. */
  readonly began: number;
  /** Infinity while it is blocked. */
  returned: number;
  outcome: Outcome;
}

/** In the order in which they began. */
export type History = readonly Operation[];

export const callsOf = (history: History): Call[] => history.map(({ call }) => call);

type Subject = Record<string, (...args: unknown[]) => unknown>;

/** Makes calls on a subject, and keeps their history. It is made inside a run. */
export class Witness {
  readonly history: Operation[] = [];
  private readonly run = simulating()!;
  private time = 0;

  /** A run is wound down after its verdict, and what a caller does then is no part of the history. */
  private get isOver(): boolean {
    return this.run.phase !== "running";
  }

  /** With no `pause`, each call follows the last one's return as closely as it would in a user's code. */
  async perform(
    subject: object,
    caller: string,
    calls: readonly Call[],
    pause?: () => Promise<void>,
  ): Promise<void> {
    for (const call of calls) {
      if (this.isOver) return;
      const began = this.time++;
      const operation: Operation = { caller, call, began, returned: Infinity, outcome: "blocked" };
      this.history.push(operation);
      let value: unknown;
      let threw = false;
      try {
        value = (subject as Subject)[call.method]!(...call.args);
        if (typeof (value as PromiseLike<unknown> | null)?.then === "function") value = await value;
      } catch (error) {
        [value, threw] = [error, true];
      }
      if (this.isOver) return;
      operation.returned = this.time++;
      operation.outcome = threw ? thrown(value) : { gave: snapshot(value) };
      if (pause) await pause();
    }
  }
}

function thrown(value: unknown): Outcome {
  const isError = value instanceof Error || tagOf(value as object) === "Error";
  return isError ? { error: describeThrown(value) } : { threw: snapshot(value) };
}

/** To the simulator a blocked call is a deadlock. Whether it is one is for the model to say. */
export function endsBlocked({ failure }: Simulation, history: History): boolean {
  return failure?.kind === "deadlock" && history.some(({ outcome }) => outcome === "blocked");
}

export function isSameHistory(a: History, b: History): boolean {
  return (
    a.length === b.length &&
    a.every(({ call, began, returned }, i) => {
      return call === b[i]!.call && began === b[i]!.began && returned === b[i]!.returned;
    }) &&
    a.every(({ outcome }, i) => deepEqual(outcome, b[i]!.outcome))
  );
}
