// One run of a program: its state, and the parts that every other part works with.

import { CallSite } from "../../../trace/call-site.js";
import { Recorder } from "../../../trace/recorder.js";
import type { Assumption } from "../../assumptions.js";
import type { Difference } from "../../differences.js";
import { type Failure, spinning, thrownBy } from "../../report.js";
import { AsyncContext } from "./async-context.js";
import { Choices, type Chooser, type StepObserver } from "./choices.js";
import { CpuTime } from "./cpu-time.js";
import type { Detail, Limits, Phase } from "./limits.js";
import { RunQueue } from "./run-queue.js";
import { VirtualClock } from "./virtual-clock.js";

const SEARCH_EVENTS_KEPT = 1000;

export class Execution {
  phase: Phase = "running";
  value: unknown = undefined;
  failure: Failure | undefined = undefined;
  /** The virtual times at which the program returned, and at which the verdict was in. */
  returnedAt: number | undefined = undefined;
  endedAt: number | undefined = undefined;
  readonly assumed = new Set<Assumption>();
  readonly touched = new Set<Difference>();
  /** The rejections that nobody has handled yet, by promise. */
  readonly unhandled = new Map<object, unknown>();

  /** It is one that a person will read, and not one of a search's many. */
  readonly isReplay: boolean;
  readonly observer: StepObserver | undefined;
  readonly recorder: Recorder;
  readonly context: AsyncContext;
  readonly queue: RunQueue;
  readonly cpu: CpuTime;
  readonly clock: VirtualClock;
  readonly choices: Choices;

  constructor(
    readonly chooser: Chooser,
    readonly limits: Limits,
    readonly detail: Detail,
  ) {
    const time = () => this.clock.elapsed;
    this.isReplay = detail !== "search";
    this.observer = chooser.observer;
    this.recorder = new Recorder(time, this.isReplay ? Infinity : SEARCH_EVENTS_KEPT);
    this.recorder.tellOutsiders();
    if (!this.isReplay) this.recorder.places = "none";
    this.context = new AsyncContext(this.recorder);
    this.queue = new RunQueue(limits.lag, this.context, time);
    this.cpu = new CpuTime(limits.maxSteps);
    this.clock = new VirtualClock(this);
    this.choices = new Choices(this);
  }

  /** The first failure ends the run. */
  fail(failure: Failure | undefined): void {
    if (this.phase === "running") this.failure ??= failure;
  }

  /** One of the platform's callbacks has thrown. */
  crash(error: unknown): void {
    this.recorder.mark(this.context.goroutine, "fail", error);
    this.fail(thrownBy(this.context.goroutine, error, "a callback of "));
  }

  chargeRead(): number {
    const ms = this.cpu.read();
    if (ms === undefined) {
      this.fail(spinning(new CallSite(undefined), "a loop keeps reading the clock"));
      throw new Error("the simulation has stopped a loop that keeps reading the clock");
    }
    if (ms > 0) this.assumed.add("busy");
    return ms;
  }

  /** Whether to look for all that the run takes for granted. */
  get isAudited(): boolean {
    return this.chooser.isAudited === true && !this.context.isLongStep;
  }

  /** The clock stops when the program has returned and its grace is over. */
  get closingTime(): number {
    return (this.returnedAt ?? Infinity) + this.limits.grace;
  }
}
