// The deterministic scheduler. It holds back everything that could run as a task, lets one go, waits
// for that one to reach its next switch points, and chooses again. The channel code is the production
// code: only the decisions that it hands to the seam are made here.

import {
  type Access,
  install,
  type Scheduler,
  scheduler,
  type Subject,
} from "../../runtime/scheduler.js";
import { resumeFairly } from "../../runtime/time-slice.js";
import { Wait } from "../../runtime/wait.js";
import type { CallSite } from "../../trace/call-site.js";
import { CLOCK, type Goroutine, Recorder } from "../../trace/recorder.js";
import { type Failure, thrownBy } from "../report.js";
import type { Footprints } from "../search/dpor/footprints.js";
import type { Assumption } from "./assumptions.js";
import { Awaits } from "./awaits.js";
import { Callbacks } from "./callbacks.js";
import { Externals } from "./externals.js";
import { runToRest } from "./host.js";
import { Loop } from "./loop.js";
import { Pace } from "./pace.js";
import { forgetEntered, noteEntered } from "./platform/patch.js";
import { follow, gate } from "./platform/promises.js";
import { type Kind, RunQueue, type Task } from "./run-queue.js";
import { type About, type Chooser, isSampled, scramble, seeded } from "./schedule.js";
import { countFakeTimers, withRealWork } from "./verdicts.js";
import { VirtualClock } from "./virtual-clock.js";

export interface Limits {
  readonly leaks: "fail" | "ignore";
  readonly maxSteps: number;
  readonly switchAt: "awaits" | "operations";
  readonly lag: number;
  readonly grace: number;
}

/**
 * How much a run records. A "search" keeps its last events, and no places. The others keep every
 * event, with its place near the run's two ends; "landmarks" places the landmarks between them too.
 */
export type Detail = "search" | "ends" | "landmarks";

const RANDOM: Subject = { kind: "Math.random" };
const SEEDS = 2 ** 20;
const SEARCH_EVENTS_KEPT = 1000;

export class Simulation implements Scheduler {
  readonly clock = new VirtualClock(this);
  readonly awaits = new Awaits(this);
  readonly callbacks = new Callbacks(this);
  readonly externals = new Externals(this);
  readonly pace = new Pace();
  readonly queue: RunQueue;
  readonly recorder: Recorder;
  readonly footprints: Footprints | undefined;
  private readonly loop = new Loop(this);

  /** The choices made, and how many options a search has to try at each. */
  readonly choices: number[] = [];
  readonly widths: number[] = [];
  readonly assumed = new Set<Assumption>();
  /** The kinds of real I/O that the program has begun and not declared. */
  readonly realWork = new Set<string>();
  /** Each goroutine that has not ended, with the last step that it took. */
  readonly alive = new Map<Goroutine, number>();
  /** The task that will resume each wait that has no outcome yet. */
  readonly waits = new Map<Wait, Task>();
  /** How many of a test's fake timers were set before the run. */
  readonly fakeTimers = countFakeTimers();
  readonly settling: Wait<void>[] = [];

  /** How many steps have begun. */
  turns = 0;
  current: Goroutine = CLOCK;
  /** Whether this step has done anything that another goroutine could see through gochan. */
  hasActed = false;
  /** The virtual time at which the program returned. */
  returnedAt: number | undefined = undefined;
  value: unknown = undefined;
  failure: Failure | undefined = undefined;

  private outer: Scheduler | undefined = undefined;
  /** The running task's strand, until the first task that this step makes inherits it. */
  private strand: number | undefined = undefined;
  private yielding = false;
  private tasks = 0;
  private selects = 0;
  private dice: ReturnType<typeof seeded> | undefined = undefined;
  private over = false;

  constructor(
    private readonly chooser: Chooser,
    readonly limits: Limits,
    readonly detail: Detail,
  ) {
    const isSearch = detail === "search";
    this.queue = new RunQueue(limits.lag > 0, this);
    this.recorder = new Recorder(() => this.time, isSearch ? SEARCH_EVENTS_KEPT : Infinity);
    if (isSearch) this.recorder.places = "none";
    else this.recorder.tellOutsiders();
    this.footprints = chooser.footprints;
    if (!this.switchesAtAwaits) this.assumed.add("operations");
  }

  get time(): number {
    return this.clock.elapsed;
  }

  get inStep(): boolean {
    return scheduler === this;
  }

  get switchesAtAwaits(): boolean {
    return this.limits.switchAt === "awaits";
  }

  /** The program has returned, and has left no goroutine and no wait behind. */
  get isDeserted(): boolean {
    return this.alive.size === 0 && this.waits.size === 0;
  }

  async run(program: () => unknown): Promise<void> {
    this.start(program, "main");
    try {
      await this.loop.run();
      this.failure &&= withRealWork(this.failure, this);
    } finally {
      this.over = true;
      // A channel or signal can outlive the run, and must not keep its waiters.
      for (const wait of this.waits.keys()) wait.withdraw();
      this.externals.open();
      forgetEntered();
    }
  }

  // The seam.

  start(fn: () => unknown, name: string): void {
    const goroutine = this.recorder.spawn(this.turns > 0 ? this.current : undefined, name);
    this.alive.set(goroutine, this.turns);
    this.note("go");
    const succeed = (value: unknown) => this.end(goroutine, undefined, value);
    const fail = (error: unknown) => this.end(goroutine, thrownBy(goroutine, error));
    const [, open] = gate(() => follow(fn, succeed, fail));
    this.queue.push(this.task("ordinary", goroutine, open));
  }

  block(wait: Wait): void {
    this.recorder.block(this.current, wait);
    this.footprints?.block(wait);
    this.expect(wait, "ordinary");
  }

  wake(wait: Wait): void {
    if (wait.scheduler !== this) {
      // It is a goroutine outside the simulation, and must not run as a part of this step.
      const wake = () => (wait.scheduler ? wait.scheduler.wake(wait) : resumeFairly(wait));
      return void this.externals.startOutside(wake);
    }
    if (this.over) return;
    if (!this.waits.has(wait)) this.expect(wait, this.yielding ? "yield" : "ordinary");
    this.yielding = false;
    if (this.inStep || this.settling.includes(wait as Wait<void>)) this.queueResumption(wait);
    else this.externals.admit(() => this.queueResumption(wait));
  }

  /** The offset varies what a run of zeros means, or one case of a select could starve another. */
  choose(count: number): number {
    return (this.pick(count, "case") + scramble(this.selects++)) % count;
  }

  record(action: string, subject?: Subject, value?: unknown, by?: Wait): void {
    this.recorder.record(this.current, action, subject, value, by);
    if (subject) this.footprints?.record(action, subject, value, by);
    this.yielding = action === "yield";
    this.note(action);
  }

  touch(subject: object, access: Access, whole?: Subject): void {
    if (access === "new" && this.detail !== "search") this.recorder.made(subject, whole);
    if (access === "close") this.hasActed = true;
    this.footprints?.touch(subject, access, whole);
  }

  claim(promise: unknown, role: "inner" | "result"): void {
    this.awaits.claim(promise, role);
  }

  // What the program can ask for.

  settle(): Promise<void> {
    const wait = new Wait<void>("settle");
    this.expect(wait, "ordinary");
    this.settling.push(wait);
    return wait.promise;
  }

  external<T>(work: Promise<T> | (() => PromiseLike<T>)): Promise<T> {
    const wait = new Wait<T>("external");
    this.expect(wait, "result");
    this.assumed.add("external");
    this.externals.add(work, wait);
    return wait.promise;
  }

  /** The seed is one of the schedule's choices, so a schedule alone replays the numbers. */
  random(): number {
    this.assumed.add("random");
    this.touch(RANDOM, "write");
    this.dice ??= seeded(this.pick(SEEDS, "seed"));
    return this.dice.pick(2 ** 32) / 2 ** 32;
  }

  // What the other parts of the simulator use.

  pick(count: number, about: About): number {
    if (count === 1) return 0;
    const choice = this.chooser.pick(count, about, this);
    this.choices.push(choice);
    this.widths.push(isSampled(about) ? 1 : count);
    return choice;
  }

  /** Makes a task, which is not yet in the queue. */
  task(kind: Kind, goroutine: Goroutine, run: () => void): Task {
    const id = ++this.tasks;
    const strand = (goroutine === this.current && this.strand) || id;
    if (goroutine === this.current) this.strand = undefined;
    const { turns } = this;
    // prettier-ignore
    return {
      id, kind, goroutine, run, strand, site: goroutine.at, wait: undefined, lane: undefined,
      next: undefined, cancelled: false, madeIn: turns, queuedIn: turns, freedIn: turns, since: 0,
    };
  }

  here(): CallSite | undefined {
    return this.recorder.here(this.current);
  }

  /** The seam and the platform point here only during a step, so no other code is ever captured. */
  step(task: Task): Promise<void> {
    const begin = () => {
      this.enter();
      this.current = task.goroutine;
      this.strand = task.strand;
      this.hasActed = false;
      task.run();
    };
    const end = () => {
      this.callbacks.adopt();
      this.awaits.endStep();
      this.strand = undefined;
      this.leave();
    };
    if (this.alive.has(task.goroutine)) this.alive.set(task.goroutine, this.turns);
    return runToRest(begin, end);
  }

  runAlone(task: Task): Promise<void> {
    return this.loop.runAlone(task);
  }

  enter(): void {
    this.outer = scheduler;
    noteEntered(this);
    install(this);
  }

  leave(): void {
    install(this.outer);
  }

  /** One of the platform's callbacks has thrown. */
  crash(error: unknown): void {
    this.recorder.mark(this.current, "fail", error);
    this.failure ??= thrownBy(this.current, error, "a callback of ");
  }

  private note(action: string): void {
    this.hasActed = true;
    this.pace.note(action);
  }

  private expect(wait: Wait, kind: Kind): void {
    const task = this.task(kind, this.current, () => {
      this.awaits.resumed(wait.promise);
      wait.resume();
    });
    task.wait = wait;
    this.waits.set(wait, task);
    this.awaits.claim(wait.promise, "wait");
  }

  private queueResumption(wait: Wait): void {
    if (this.over) return;
    this.queue.push(this.waits.get(wait)!);
    this.waits.delete(wait);
    this.recorder.wake(wait);
    this.footprints?.wake(wait);
  }

  private end(goroutine: Goroutine, failure: Failure | undefined, value?: unknown): void {
    if (this.over && failure && !this.failure) throw failure.cause; // no report is left to carry it
    const end = () => {
      if (this.over) return;
      this.alive.delete(goroutine);
      this.recorder.end(goroutine, failure);
      this.pace.note("end");
      this.failure ??= failure;
      if (goroutine.id === 1 && !failure) [this.value, this.returnedAt] = [value, this.time];
    };
    if (this.inStep) end();
    else this.externals.admit(end);
  }
}
