// Looks for an order of a history's calls, one at a time, that gives the same outcomes.
//
// This is Wing and Gong's search (1993): take any call that could have been next, ask the model what
// it gives, and go back if that is not what it gave. Lowe (2017) adds a memo, so that the same calls
// are never tried twice from the same state.

import { deepEqual } from "../deep-equal.js";
import { callsOf, type History, type Operation, type Outcome } from "./history.js";
import type { Call } from "./scenario.js";

/** The model, after some calls. It is the same object wherever it is known to be the same state. */
export interface State {
  /** @param likely The calls that will probably be asked about next. */
  after(call: Call, likely: readonly Call[]): Promise<[Outcome, State]>;
}

/** Where an order went wrong: after `order`, the model has `expected` for `operation`. */
export interface Mismatch {
  readonly order: History;
  readonly operation: Operation;
  readonly expected: Outcome;
  /** Every order that was given up, each as far as the call that went wrong. */
  readonly refuted: readonly History[];
}

/** Undefined if some order explains the history. Otherwise, the end of the one that got furthest. */
export async function findMismatch(history: History, start: State): Promise<Mismatch | undefined> {
  const blocked = history.filter(({ outcome }) => outcome === "blocked");
  const returned = history.filter(({ outcome }) => outcome !== "blocked");
  // Most calls take effect in the order in which they return, so that order is tried first.
  returned.sort((a, b) => a.returned - b.returned);
  const tried = new Map<State, Set<string>>();
  const refuted: History[] = [];
  let furthest: Mismatch | undefined;

  /** The state after `operation`, if the model agrees with its outcome. */
  async function step(state: State, order: History, operation: Operation, rest: History) {
    const [expected, next] = await state.after(operation.call, callsOf(rest));
    if (deepEqual(expected, operation.outcome)) return next;
    refuted.push([...order, operation]);
    if (!furthest || order.length > furthest.order.length) {
      furthest = { order, operation, expected, refuted };
    }
    return undefined;
  }

  async function canFinish(state: State, order: History, left: History): Promise<boolean> {
    const key = left.map(({ began }) => began).join();
    if (tried.get(state)?.has(key)) return false;
    tried.set(state, (tried.get(state) ?? new Set<string>()).add(key));

    if (left.length === 0) {
      for (const operation of blocked) if (!(await step(state, order, operation, []))) return false;
      return true;
    }
    // A call cannot be next if another that is left returned before it began.
    for (const operation of left.filter(({ began }) => began < left[0]!.returned)) {
      const rest = left.filter((other) => other !== operation);
      const next = await step(state, order, operation, [...rest, ...blocked]);
      if (next && (await canFinish(next, [...order, operation], rest))) return true;
    }
    return false;
  }

  return (await canFinish(start, [], returned)) ? undefined : furthest;
}
