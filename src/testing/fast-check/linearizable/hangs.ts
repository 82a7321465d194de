// Where the subject is its own model, a method that always hangs agrees with itself, and would pass.

import type { History } from "./history.js";
import type { Model } from "./model.js";
import type { Call } from "./scenario.js";

/** A method that has blocked in so many scenarios, and never returned, is taken to hang. */
const MOST_SCENARIOS = 20;

export class Hangs {
  private readonly blocked = new Map<string, { call: Call; scenarios: number }>();
  private readonly returned = new Set<string>();

  /** @param operations Those of every run of one scenario. */
  note(operations: History): void {
    const hung = new Map<string, Call>();
    for (const { call, outcome } of operations) {
      if (outcome === "blocked") hung.set(call.method, call);
      else this.returned.add(call.method);
    }
    for (const [method, call] of hung) {
      this.blocked.set(method, { call, scenarios: (this.blocked.get(method)?.scenarios ?? 0) + 1 });
    }
  }

  /** Throws the report of such a method's deadlock, if there is one. */
  async refuse(subject: Model): Promise<void> {
    for (const [method, { call, scenarios }] of this.blocked) {
      if (this.returned.has(method) || scenarios < MOST_SCENARIOS) continue;
      const remark = `No call of ${method} returned in any scenario, so nothing about it has been checked.
List the methods that end its wait, or give a model in which it blocks.`;
      const error = await subject.failureOf([call], remark);
      if (error) throw error;
    }
  }
}
