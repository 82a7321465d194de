// Makes every `await` and `then` of a promise a switch point: when the promise settles, what waits
// for it becomes a task, and runs only when the schedule picks it.

import type { Subject } from "../../runtime/scheduler.js";
import type { CallSite } from "../../trace/call-site.js";
import type { Goroutine } from "../../trace/recorder.js";
import {
  gate,
  type Handler,
  isSubclass,
  soon,
  subscribe,
  type Subscriber,
} from "./platform/promises.js";
import type { Simulation } from "./simulation.js";

/** Something that waits for a plain promise. */
export interface Reaction {
  readonly goroutine: Goroutine;
  readonly site: CallSite | undefined;
  /** The step in which it began to wait. */
  readonly step: number;
}

/** Stands for the state that `Promise.all` and its like keep. */
const COMBINATION: Subject = { kind: "Promise.all" };

export class Awaits {
  /** Those whose promise has not settled. Kept only for a report. */
  readonly waiting = new Set<Reaction>();
  /** The promises of waits that have not resumed, and whether each is awaited. Resuming is their switch point. */
  private readonly pending = new Map<unknown, boolean>();
  /** The promises of gochan's operations. A wait's is left out once awaited, as most are: this set is slow. */
  private readonly ours = new WeakSet<object>();
  private inner: unknown = undefined;
  /** The promises that this step has awaited, with the place of each `await`. */
  private readonly awaited = new Map<unknown, (CallSite | undefined)[]>();
  private switchesAfterOurs: boolean | undefined = undefined;

  constructor(private readonly simulation: Simulation) {}

  claim(promise: unknown, role: "inner" | "result" | "wait"): void {
    if (role === "inner") this.inner = promise;
    else if (role === "wait") this.pending.set(promise, false);
    else this.ours.add(promise as object);
  }

  resumed(promise: unknown): void {
    if (!this.pending.get(promise)) this.ours.add(promise as object);
    this.pending.delete(promise);
  }

  endStep(): void {
    this.inner = undefined;
    if (this.awaited.size > 0) this.awaited.clear();
  }

  /** An `await` has begun. Returns whether it is to come through `subscribe`. */
  notice(promise: Promise<unknown>): boolean {
    if (this.isExempt(promise)) return false;
    const sites = this.awaited.get(promise) ?? [];
    sites.push(this.simulation.here());
    this.awaited.set(promise, sites);
    return true;
  }

  subscribe(
    promise: Promise<unknown>,
    ok: Handler,
    fail: Handler,
    by: Subscriber,
  ): Promise<unknown> {
    if (by === "join" || by === "race") [ok, fail] = [this.combining(ok), this.combining(fail)];
    const sites = this.awaited.get(promise);
    // What only passes an outcome on is not held. Whoever waits for that outcome is.
    const passesOn = by === "join" || (by === "engine" && !sites && !isSubclass(promise));
    if (passesOn || this.isExempt(promise)) return subscribe(promise, ok, fail);

    const { simulation } = this;
    const site = by === "engine" ? sites?.shift() : simulation.here();
    const reaction = { goroutine: simulation.current, site, step: simulation.turns };
    if (simulation.detail !== "search") this.waiting.add(reaction);
    simulation.footprints?.subscribed(promise);

    const held = (handler: Handler, otherwise: Handler) => (outcome: unknown) => {
      if (handler) return this.hold(promise, reaction, () => handler(outcome));
      this.waiting.delete(reaction);
      return otherwise!(outcome);
    };
    const attach = () => subscribe(promise, held(ok, passValue), held(fail, passError));
    // An earlier `await` of this promise is a microtask late, and must not be overtaken.
    return sites && by !== "engine" ? soon(attach) : attach();
  }

  private isExempt(promise: unknown): boolean {
    if (!this.simulation.switchesAtAwaits) return true;
    const isInner = promise === this.inner;
    const isPending = this.pending.has(promise);
    if (isInner) this.inner = undefined;
    else if (isPending) this.pending.set(promise, true);
    return isInner || isPending;
  }

  private combining(handler: Handler): Handler {
    return (outcome) => {
      if (this.simulation.inStep) this.simulation.touch(COMBINATION, "write");
      return handler?.(outcome);
    };
  }

  /** The promise has settled. */
  private hold(promise: Promise<unknown>, reaction: Reaction, goOn: () => unknown): unknown {
    const { simulation } = this;
    const { goroutine, site, step } = reaction;
    const wasPending = step !== simulation.turns;
    if (!simulation.inStep) {
      const [result, open] = gate(() => (this.waiting.delete(reaction), goOn()));
      simulation.externals.admit(open);
      return result;
    }
    this.waiting.delete(reaction);
    if (this.ours.has(promise) && !this.switchesAfter(wasPending)) return goOn();

    const [result, open] = gate(goOn);
    const task = simulation.task(wasPending ? "prompt" : "ordinary", goroutine, () => {
      simulation.recorder.resume(goroutine, site);
      open();
    });
    simulation.queue.push(Object.assign(task, { site, lane: promise, madeIn: step }));
    return result;
  }

  /**
   * An operation such as `withLock` has the switch points of its waits, and then does more. Another
   * switch as it returns would multiply the schedules, so only a sampling search tries that.
   */
  private switchesAfter(wasPending: boolean): boolean {
    const { simulation } = this;
    if (wasPending && !simulation.hasActed) return false;
    this.switchesAfterOurs ??= simulation.pick(2, "switches") === 1;
    if (!this.switchesAfterOurs && simulation.queue.size > 0) simulation.assumed.add("returns");
    return this.switchesAfterOurs;
  }
}

const passValue = (value: unknown) => value;

function passError(error: unknown): never {
  throw error;
}
