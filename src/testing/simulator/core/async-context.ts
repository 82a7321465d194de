// Whose code is running: which goroutine, which of its branches, and whether it is the simulation's
// at all. Microtasks run natively, so each promise, tick and request gets a snapshot of the context
// as it is made, and its callback restores that.

import { install, isLive, type Scheduler } from "../../../runtime/scheduler.js";
import type { CallSite } from "../../../trace/call-site.js";
import type { Lane } from "../../../trace/lane.js";
import { CLOCK, type Goroutine, type Recorder } from "../../../trace/recorder.js";

/** Whether the code that is running belongs to a simulation. */
export const isInside = (): boolean => !isLive();

const LONG_STEP = 10_000;

export class Snapshot {
  /** The step and the job in which it was made. A job is one callback or microtask. */
  readonly step: number;
  readonly job: number;
  /** Its place in `created`, during that job. */
  readonly index: number;
  readonly goroutine: Goroutine;
  branch: Lane | undefined;
  /** It is the promise of one of gochan's waits. */
  isWait = false;
  /** Where places are kept: the snapshot of the callback that made it. */
  readonly cause: Snapshot | undefined;

  /**
   * @param events How many events the trace has.
   * @param isOutside Its callback belongs to the real world, even if a step sets it off.
   */
  constructor(
    readonly context: AsyncContext,
    readonly events: number,
    public isOutside: boolean,
  ) {
    this.step = context.step;
    this.job = context.job;
    this.index = context.created.length;
    this.goroutine = context.goroutine;
    this.branch = context.branch;
    this.cause = context.cause;
  }
}

/** Gives any object a private field: as hidden as an entry in a WeakMap, and much quicker. */
class Field extends (function (target: object) {
  return target;
} as unknown as new (target: object) => object) {
  #snapshot: Snapshot | undefined;

  static read(target: object): Snapshot | undefined {
    return #snapshot in target ? target.#snapshot : undefined;
  }

  static write(target: object, snapshot: Snapshot): void {
    (#snapshot in target ? target : new Field(target)).#snapshot = snapshot;
  }
}

export class AsyncContext {
  /** How many steps have begun. */
  step = 0;
  job = 0;
  jobsInStep = 0;
  inStep = false;
  /** What has the seam while the program's code runs. */
  scheduler: Scheduler | undefined = undefined;
  goroutine: Goroutine = CLOCK;
  /** The next promise is that of one of gochan's waits. Nobody need ask who made it, which is slow. */
  expectsWait = false;
  /** Where places are kept: the snapshot of the callback that is running. */
  cause: Snapshot | undefined = undefined;
  /** What this job has made, in order. */
  created: Snapshot[] = [];
  /** For each callback that is running: whether to be inside afterwards, if it changed that. */
  private readonly callbacks: (boolean | undefined)[] = [];

  constructor(private readonly recorder: Recorder) {}

  /** The seam and the platform point at the simulation only while its own code runs. */
  beginStep(goroutine: Goroutine, owner: Snapshot | { branch: Lane | undefined }): void {
    [this.inStep, this.jobsInStep] = [true, 0];
    this.beginJob();
    this.become(goroutine, owner.branch);
    this.setInside(true);
    this.restoreCause(owner instanceof Snapshot ? owner : undefined);
  }

  endStep(): void {
    this.inStep = false;
    this.setInside(false);
  }

  beginJob(): void {
    this.job++;
    this.jobsInStep++;
    if (this.created.length > 0) this.created = [];
  }

  become(goroutine: Goroutine, branch: Lane | undefined): void {
    this.goroutine = goroutine;
    this.recorder.branch = branch;
  }

  /** Reading stacks is slow, and a step this long has shown all that it has to show. */
  get isLongStep(): boolean {
    return this.jobsInStep > LONG_STEP;
  }

  get branch(): Lane | undefined {
    return this.recorder.branch;
  }

  here(): CallSite | undefined {
    return this.recorder.here(this.goroutine);
  }

  /** Calls `fn` on the real platform. In Node, what it sets off stays there too. */
  really<T>(fn: () => T): T {
    this.setInside(false);
    try {
      return fn();
    } finally {
      this.setInside(true);
    }
  }

  /** Undefined for what is made by other code, between steps. */
  capture(target: object): Snapshot | undefined {
    const isOutside = !isInside();
    if (isOutside && !this.inStep) return undefined;
    const snapshot = new Snapshot(this, this.recorder.steps, isOutside);
    Field.write(target, snapshot);
    this.created.push(snapshot);
    return snapshot;
  }

  /** A snapshot that belongs to nothing. */
  blank(): Snapshot {
    return new Snapshot(this, 0, false);
  }

  /** Marks the promise of a wait. Where there are no hooks, it has had no snapshot until now. */
  captureWait(promise: object): Snapshot | undefined {
    const snapshot = this.snapshotOf(promise) ?? this.capture(promise);
    if (snapshot) snapshot.isWait = true;
    return snapshot;
  }

  /** Undefined if this run did not make it. */
  snapshotOf(target: object): Snapshot | undefined {
    const snapshot = Field.read(target);
    return snapshot?.context === this ? snapshot : undefined;
  }

  /** The host is about to run a callback. */
  before(snapshot: Snapshot | undefined): void {
    if (this.callbacks.length === 0) this.beginJob();
    const wasInside = isInside();
    const changes = snapshot?.isOutside === wasInside;
    this.callbacks.push(changes ? wasInside : undefined);
    if (changes) this.setInside(!wasInside);
    if (snapshot?.isOutside !== false) return;
    this.become(snapshot.goroutine, snapshot.branch);
    this.restoreCause(snapshot);
  }

  after(): void {
    const wasInside = this.callbacks.pop();
    if (wasInside !== undefined) this.setInside(wasInside);
  }

  private restoreCause(snapshot: Snapshot | undefined): void {
    this.cause = this.recorder.places === "all" ? snapshot : undefined;
  }

  private setInside(inside: boolean): void {
    install(inside ? this.scheduler : undefined);
  }
}
