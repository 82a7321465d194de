import type { Schedule } from "./simulator/core/schedule.js";
import type { Trace } from "../trace/trace.js";

/**
 * An operation that was still waiting when the run ended.
 *
 * @group Reports and traces
 */
export interface Blocked {
  /** 1 is the program itself; the others count up in the order they were started. */
  goroutine: number;
  /** The method that waits: `send`, `recv`, `range`, `select`, `sleep`, `lock`, `wait` and so on, or `await` for a plain promise. */
  operation: string;
  /** The channels or locks, by `name` if they have one. */
  channels: string[];
  /** The `file:line` of the call. */
  at?: string;
}

/**
 * How a run can fail.
 *
 * @group Reports and traces
 */
export type FailureKind = "deadlock" | "leak" | "panic" | "error" | "livelock" | "nondeterminism";

/**
 * What `simulate`, `explore` and `watch` reject with. The message is the whole report.
 *
 * @group Reports and traces
 */
export class SimulationError extends Error {
  override readonly name = "SimulationError";
  readonly kind: FailureKind;
  readonly blocked: Blocked[];
  /** Passed to `simulate`, it replays the failure. */
  declare readonly schedule: Schedule;
  declare readonly trace: Trace;

  /** @internal */
  constructor(
    message: string,
    details: Pick<SimulationError, "kind" | "blocked" | "schedule" | "trace" | "cause">,
  ) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.kind = details.kind;
    this.blocked = details.blocked;
    // Not enumerable, or Node and test runners would print them at length under the report.
    Object.defineProperties(this, {
      schedule: { value: details.schedule },
      trace: { value: details.trace },
    });
  }
}
