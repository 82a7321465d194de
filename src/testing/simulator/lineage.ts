// Whose code is running: which goroutine, which of its branches, and whether it is the simulation's
// at all. Microtasks run natively, so each promise, tick and request is stamped with its origin as it
// is made, and its callback takes that up again.

import { install, type Scheduler } from "../../runtime/scheduler.js";
import type { CallSite } from "../../trace/call-site.js";
import { CLOCK, type Goroutine, type Recorder } from "../../trace/recorder.js";
import type { Lane } from "../../trace/lane.js";
import type { Caller } from "./platform/author.js";
import { isInside } from "./platform/patch.js";
import type { Hold } from "./platform/promises.js";

export class Origin {
  /** The step and the job in which it was made. A job is one callback or microtask. */
  readonly step: number;
  readonly job: number;
  /** Its place in `born`, during that job. */
  readonly index: number;
  readonly goroutine: Goroutine;
  branch: Lane | undefined;

  // These are for promises.
  caller: Caller | undefined = undefined;
  site: CallSite | undefined = undefined;
  /** The promise that it subscribes to, if it stands for an `await` or a `then`. */
  parent: Origin | undefined = undefined;
  /** What it has turned out to be. Until then, nobody has looked at it. */
  role: "wait" | "fake" | "combined" | "plain" | undefined = undefined;
  hold: Hold | undefined = undefined;
  /** It came from `Promise.resolve`. */
  isMadeResolved = false;
  /** The step and the job in which it settled, or 0. */
  settledIn = 0;
  settledBy = 0;
  /** Somebody subscribed to it in a later step than the one that made it. */
  isShared = false;

  /**
   * @param events How many events the trace has.
   * @param isOutside Its callback belongs to the real world, even if a step sets it off.
   */
  constructor(
    readonly lineage: Lineage,
    readonly events: number,
    public isOutside: boolean,
  ) {
    this.step = lineage.step;
    this.job = lineage.job;
    this.index = lineage.born.length;
    this.goroutine = lineage.goroutine;
    this.branch = lineage.branch;
  }
}

/** Gives any object a private field: as hidden as an entry in a WeakMap, and much quicker. */
class Stamp extends (function (target: object) {
  return target;
} as unknown as new (target: object) => object) {
  #origin: Origin | undefined;

  static read(target: object): Origin | undefined {
    return #origin in target ? target.#origin : undefined;
  }

  static write(target: object, origin: Origin): void {
    (#origin in target ? target : new Stamp(target)).#origin = origin;
  }
}

export class Lineage {
  /** How many steps have begun. */
  step = 0;
  job = 0;
  inStep = false;
  goroutine: Goroutine = CLOCK;
  /** The next promise is that of one of gochan's waits. Nobody need ask who made it, which is slow. */
  expectsWait = false;
  /** What this job has made, in order. */
  born: Origin[] = [];
  /** For each callback that is running: whether to be inside afterwards, if it changed that. */
  private readonly callbacks: (boolean | undefined)[] = [];

  constructor(
    private readonly seam: () => Scheduler,
    private readonly recorder: Recorder,
  ) {}

  /** The seam and the platform point at the simulation only while its own code runs. */
  beginStep(goroutine: Goroutine, branch: Lane | undefined): void {
    this.inStep = true;
    this.beginJob();
    this.become(goroutine, branch);
    this.setInside(true);
  }

  endStep(): void {
    this.inStep = false;
    this.setInside(false);
  }

  beginJob(): void {
    this.job++;
    if (this.born.length > 0) this.born = [];
  }

  become(goroutine: Goroutine, branch: Lane | undefined): void {
    this.goroutine = goroutine;
    this.recorder.branch = branch;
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
  stamp(target: object): Origin | undefined {
    const isOutside = !isInside();
    if (isOutside && !this.inStep) return undefined;
    const origin = new Origin(this, this.recorder.steps, isOutside);
    Stamp.write(target, origin);
    this.born.push(origin);
    return origin;
  }

  /** Undefined if this run did not make it. */
  originOf(target: object): Origin | undefined {
    const origin = Stamp.read(target);
    return origin?.lineage === this ? origin : undefined;
  }

  /** The host is about to run a callback. */
  before(origin: Origin | undefined): void {
    if (this.callbacks.length === 0) this.beginJob();
    const wasInside = isInside();
    const changes = origin?.isOutside === wasInside;
    this.callbacks.push(changes ? wasInside : undefined);
    if (changes) this.setInside(!wasInside);
    if (origin?.isOutside === false) this.become(origin.goroutine, origin.branch);
  }

  after(): void {
    const wasInside = this.callbacks.pop();
    if (wasInside !== undefined) this.setInside(wasInside);
  }

  private setInside(inside: boolean): void {
    install(inside ? this.seam() : undefined);
  }
}
