// One run of a program. This puts the parts together, and connects the platform to them.

import type { Scheduler, Subject } from "../../runtime/scheduler.js";
import { Wait } from "../../runtime/wait.js";
import { CallSite } from "../../trace/call-site.js";
import { type Goroutine, Recorder } from "../../trace/recorder.js";
import { type Failure, thrownBy } from "../report.js";
import type { Assumption } from "./assumptions.js";
import { Awaits } from "./awaits.js";
import { Choices, type Chooser, type StepObserver } from "./choices.js";
import { Externals } from "./externals.js";
import { Fakes } from "./fakes.js";
import { Goroutines } from "./goroutines.js";
import type { Detail, Limits } from "./limits.js";
import { Lineage, type Origin } from "./lineage.js";
import { Loop } from "./loop.js";
import { NodeWork } from "./node-work.js";
import { Pace } from "./pace.js";
import type { Patience } from "./patience.js";
import { hasHooks } from "./platform/hooks.js";
import { type Guest, host } from "./platform/index.js";
import { isInside } from "./platform/patch.js";
import { Hold, subscribe, unseen } from "./platform/promises.js";
import { follow } from "./platform/turns.js";
import { RunQueue } from "./run-queue.js";
import { seeded } from "./schedule.js";
import { Timers } from "./timers.js";
import { countFakeTimers, spinning, withSocket } from "./verdicts.js";
import { VirtualClock } from "./virtual-clock.js";

const RANDOM: Subject = { kind: "Math.random" };
const SEEDS = 2 ** 20;
const SEARCH_EVENTS_KEPT = 1000;
/** So many ticks and looks at promises in one step are a loop that would hang the real event loop. */
const MOST_SPINS = 1_000_000;

let running: Simulation | undefined;

/** The simulation whose code is running, if any. */
export const simulating = (): Simulation | undefined => (isInside() ? running : undefined);

export class Simulation {
  readonly assumed = new Set<Assumption>();
  readonly unhandled = new Map<object, unknown>();
  /** How many of a test's fake timers were set before the run. */
  readonly fakeTimers = countFakeTimers();
  readonly hasFakes: boolean;
  readonly isCareful: boolean;
  readonly isProof: boolean;
  readonly observer: StepObserver | undefined;

  // Each part is given only those above it.
  readonly recorder: Recorder;
  readonly lineage: Lineage;
  readonly queue: RunQueue;
  readonly choices: Choices;
  readonly pace: Pace;
  readonly clock: VirtualClock;
  readonly timers: Timers;
  readonly work: NodeWork;
  readonly fakes: Fakes;
  readonly awaits: Awaits;
  readonly externals: Externals;
  readonly goroutines: Goroutines;

  /** The virtual times at which the program returned, and at which the verdict was in. */
  returnedAt: number | undefined = undefined;
  endedAt: number | undefined = undefined;
  value: unknown = undefined;
  failure: Failure | undefined = undefined;

  private dice: ReturnType<typeof seeded> | undefined = undefined;
  private spins = 0;
  private spunIn = 0;

  constructor(
    chooser: Chooser,
    readonly limits: Limits,
    readonly detail: Detail,
    readonly patience: Patience,
  ) {
    const time = () => this.clock.elapsed;
    this.hasFakes = limits.switchAt === "awaits";
    this.isCareful = detail !== "search";
    this.isProof = chooser.isProof === true;
    this.observer = chooser.observer;
    this.recorder = new Recorder(time, this.isCareful ? Infinity : SEARCH_EVENTS_KEPT);
    this.recorder.tellOutsiders();
    if (!this.isCareful) this.recorder.places = "none";
    this.lineage = new Lineage((): Scheduler => this.goroutines, this.recorder);
    this.queue = new RunQueue(limits.lag > 0, this.lineage, time);
    this.choices = new Choices(chooser, this.queue, this.lineage, this.recorder, this.isCareful);
    this.pace = new Pace(limits.maxSteps);
    this.clock = new VirtualClock(this.queue, this.recorder, this.observer);
    this.timers = new Timers(this.queue, this.clock, this.lineage, this.recorder, this);
    this.work = new NodeWork(this.lineage);
    this.fakes = new Fakes(this);
    this.awaits = new Awaits(this);
    this.externals = new Externals(this);
    this.goroutines = new Goroutines(this);
  }

  async run(program: () => unknown): Promise<void> {
    const loop = new Loop(this);
    running = this; // eslint-disable-line @typescript-eslint/no-this-alias
    host(this.guest());
    try {
      this.goroutines.start(program, "main");
      await follow(this.course(loop));
    } finally {
      this.timers.isOver = true;
      host((running = undefined));
    }
  }

  private *course(loop: Loop) {
    const { assumed, choices, clock, goroutines, recorder, work } = this;
    yield* loop.run();
    const failure = this.failure && withSocket(this.failure, this);
    if (!this.hasFakes) assumed.add("operations");
    else if (!hasHooks) assumed.add("instant");
    if (clock.hadSeveral) assumed.add("timerOrder");
    if (work.hasBegun) assumed.add("nodeWork");

    this.endedAt = clock.elapsed;
    choices.isClosed = recorder.isClosed = true;
    goroutines.close();
    this.externals.loans.isForfeit = failure !== undefined || choices.isAbandoned;
    yield* loop.windDown();
    this.externals.loans.end();
    this.failure = failure;
  }

  // What the program can ask for.

  settle(): Promise<void> {
    const wait = new Wait<void>("settle");
    this.goroutines.expect(wait);
    this.goroutines.settling.push(wait);
    return wait.promise;
  }

  /** The seed is one of the schedule's choices, so a schedule alone replays the numbers. */
  private random(): number {
    this.assumed.add("random");
    this.goroutines.touch(RANDOM, "write");
    this.dice ??= seeded(this.choices.pick(SEEDS, "seed"));
    return this.dice.pick(2 ** 32) / 2 ** 32;
  }

  // What the parts report.

  readonly ended = (goroutine: Goroutine, value: unknown, thrown?: { cause: unknown }): void => {
    if (thrown) this.failure ??= thrownBy(goroutine, thrown.cause);
    else if (goroutine.id === 1) [this.value, this.returnedAt] = [value, this.clock.elapsed];
  };

  readonly released = (origin: Origin): void => this.awaits.settled(origin);

  /** One of the platform's callbacks has thrown. */
  crash(error: unknown): void {
    if (this.endedAt !== undefined) return;
    const { goroutine } = this.lineage;
    this.recorder.mark(goroutine, "fail", error);
    this.failure ??= thrownBy(goroutine, error, "a callback of ");
  }

  mayRepeat(): boolean {
    const { alive, waits } = this.goroutines;
    return this.endedAt === undefined && alive.size + waits.size > 0;
  }

  /** Whether this step has gone on for so long that it has to be cut off. */
  private isSpinning(): boolean {
    if (this.spunIn !== this.lineage.step) [this.spunIn, this.spins] = [this.lineage.step, 0];
    if (++this.spins <= MOST_SPINS) return false;
    this.failure ??= spinning(new CallSite(undefined));
    return true;
  }

  private guest(): Guest {
    const { awaits, clock, fakes, goroutines, lineage, observer, timers, unhandled, work } = this;
    return {
      timers,
      guard:
        (callback) =>
        (...args) => {
          try {
            if (!isInside() || !this.isSpinning()) callback(...args);
          } catch (error) {
            if (!isInside()) throw error;
            this.crash(error);
          }
        },
      promises: {
        look: (promise, entry) => (this.isSpinning() ? forEver() : fakes.look(promise, entry)),
        subscribed: (promise, entry) => awaits.subscribed(promise, entry),
        combining: (promises) => awaits.combining(promises),
      },
      hooks: {
        promised: (promise, parent, entry) => awaits.promised(promise, parent, entry),
        settled(promise) {
          const origin = lineage.originOf(promise);
          if (origin) awaits.settled(origin);
          if (origin?.hold && !lineage.inStep) work.woke();
        },
        requested: (resource, type) => work.requested(resource, type),
        before(resource) {
          const origin = lineage.originOf(resource);
          if (!lineage.inStep) work.arrived(resource, origin);
          if (origin?.isOutside === false) {
            awaits.resuming(origin);
            if (timers.beatIn !== lineage.step) goroutines.ran(origin.goroutine);
          }
          lineage.before(origin);
        },
        after: () => lineage.after(),
      },
      errors: {
        unhandled(promise, reason) {
          const origin = lineage.originOf(promise);
          const isOurs = !hasHooks || (origin ? !origin.isOutside : isInside());
          return isOurs && unhandled.set(promise, reason).size > 0;
        },
        handled: (promise) => unhandled.delete(promise),
        crash: (error) => this.crash(error),
      },
      readings: {
        clock,
        random: () => this.random(),
        touch: (signal, access) => goroutines.touch(signal, access),
        followed: (signals) => observer?.followed(signals),
      },
      border: {
        really: (fn) => lineage.really(fn),
        usedSocket: () => work.usedSocket(clock.elapsed),
        compiling(promise) {
          const end = work.begin();
          void subscribe(promise, end, end);
        },
      },
    };
  }
}

const forEver = () =>
  new Hold(
    unseen(() => new Promise(() => {})),
    () => {},
  );
