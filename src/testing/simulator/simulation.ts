// The deterministic scheduler. It holds back every goroutine that could run, lets one go, waits for
// that one to reach its next operations, and chooses again. The channel code is the production code:
// only the decisions that it hands to the seam are made here.

import { install, type Scheduler, scheduler, type Subject } from "../../runtime/scheduler.js";
import { Wait } from "../../runtime/wait.js";
import { Externals } from "./externals.js";
import { freshTurn, realWorkFromNow, runToRest } from "./host.js";
import { CLOCK, type Goroutine, Recorder } from "../../trace/recorder.js";
import { type Failure, thrownBy } from "../report.js";
import { type Chooser, scramble } from "./schedule.js";
import { deadlock, leak, livelock, unseenWork, withRealWork } from "./verdicts.js";
import { type Alarm, VirtualClock } from "./virtual-clock.js";

export interface Limits {
  readonly leaks: "fail" | "ignore";
  readonly maxSteps: number;
}

/** Something that could run next: a goroutine, or the clock with an alarm that is due. */
interface Task {
  readonly goroutine: Goroutine;
  readonly alarm?: Alarm;
  run(): void;
}

export class Simulation implements Scheduler {
  readonly clock = new VirtualClock();
  readonly recorder: Recorder;
  /** The choices made, and how many options each had. */
  readonly choices: number[] = [];
  readonly widths: number[] = [];
  steps = 0;
  value: unknown = undefined;
  failure: Failure | undefined = undefined;

  private readonly runnable: Task[] = [];
  private current: Goroutine = CLOCK;
  private readonly alive = new Set<Goroutine>();
  /** The goroutine of each wait that has no outcome yet. */
  private readonly owners = new Map<Wait, Goroutine>();
  private readonly settling: Wait<void>[] = [];
  private readonly externals = new Externals();
  private selects = 0;
  private returned = false;
  private over = false;

  constructor(
    private readonly chooser: Chooser,
    private readonly limits: Limits,
    withSites: boolean,
  ) {
    this.recorder = new Recorder(() => this.clock.monotonic(), withSites);
  }

  async run(program: () => unknown): Promise<void> {
    await freshTurn();
    let realWork = realWorkFromNow();
    this.start(async () => {
      this.value = await program();
      this.returned = true;
    }, "main");

    while (!this.failure) {
      const task = this.nextTask();
      if (task && this.steps === this.limits.maxSteps) {
        this.runnable.push(task);
        this.failure = livelock(this.steps);
      } else if (task) {
        if (!task.alarm) this.steps++;
        await this.step(task);
      } else if (this.externals.count > 0) {
        await this.externals.deliver();
        await freshTurn();
        realWork = realWorkFromNow();
      } else if (this.settling.length > 0) {
        for (const wait of this.settling.splice(0)) wait.succeed();
      } else if (!this.returned && this.clock.advance()) {
        this.recorder.mark(CLOCK, "clock", this.clock.monotonic());
      } else {
        this.failure = this.verdict(realWork);
        break;
      }
    }

    this.failure &&= withRealWork(this.failure, realWork(), this.adrift());
    this.over = true;
    // A channel or signal can outlive the run, and must not keep its waiters.
    for (const wait of this.owners.keys()) wait.withdraw();
  }

  start(fn: () => unknown, name: string): void {
    const goroutine = this.recorder.spawn(this.steps > 0 ? this.current : undefined, name);
    this.alive.add(goroutine);
    const run = () =>
      Promise.resolve()
        .then(() => fn())
        .then(
          () => this.end(goroutine, undefined),
          (error: unknown) => this.end(goroutine, thrownBy(goroutine, error)),
        );
    this.runnable.push({ goroutine, run });
  }

  block(wait: Wait): void {
    this.owners.set(wait, this.current);
    this.recorder.block(this.current, wait);
  }

  wake(wait: Wait): void {
    if (this.over) return;
    const goroutine = this.owners.get(wait) ?? this.current;
    this.owners.delete(wait);
    this.recorder.wake(wait);
    this.runnable.push({ goroutine, run: () => wait.resume() });
    this.externals.interrupt();
  }

  /** The offset varies what a run of zeros means, or one case of a select could starve another. */
  choose(count: number): number {
    return (this.pick(count) + scramble(this.selects++)) % count;
  }

  record(action: string, subject?: Subject, value?: unknown, by?: Wait): void {
    this.recorder.record(this.current, action, subject, value, by);
  }

  touch(): void {}

  settle(): Promise<void> {
    const wait = new Wait<void>("settle");
    this.owners.set(wait, this.current);
    this.settling.push(wait);
    return wait.promise;
  }

  external<T>(promise: PromiseLike<T>): Promise<T> {
    const wait = new Wait<T>("external");
    this.owners.set(wait, this.current);
    this.externals.add(promise, wait);
    return wait.promise;
  }

  private pick(count: number, owner?: (index: number) => number): number {
    if (count === 1) return 0;
    const choice = this.chooser.pick(count, owner);
    this.choices.push(choice);
    this.widths.push(count);
    return choice;
  }

  private nextTask(): Task | undefined {
    for (let alarm; (alarm = this.clock.takeDue());) {
      this.runnable.push({ goroutine: CLOCK, alarm, run: alarm.ring! });
    }
    while (this.runnable.length > 0) {
      const [task] = this.runnable.splice(this.pick(this.runnable.length, this.ownerAt), 1);
      if (!task!.alarm || task!.alarm.ring) return task; // an alarm can be cancelled while due
    }
    return undefined;
  }

  private readonly ownerAt = (index: number): number => {
    const { goroutine, alarm } = this.runnable[index]!;
    return alarm ? -alarm.id : goroutine.id;
  };

  /** The seam points here only during a step, so other code in the process is never captured. */
  private step(task: Task): Promise<void> {
    let outer: Scheduler | undefined;
    const begin = () => {
      outer = scheduler;
      install(this);
      this.current = task.goroutine;
      task.run();
    };
    return runToRest(begin, () => install(outer));
  }

  private end(goroutine: Goroutine, failure: Failure | undefined): void {
    if (this.over && failure && !this.failure) throw failure.cause; // no report is left to carry it
    if (this.over) return;
    this.alive.delete(goroutine);
    this.recorder.mark(goroutine, failure ? "fail" : "end", failure?.cause);
    this.failure ??= failure;
    if (failure) this.externals.interrupt();
  }

  /** Nothing can run, and the clock has nowhere to go. */
  private verdict(realWork: () => string[]): Failure | undefined {
    if (this.returned && this.limits.leaks === "ignore") return undefined;
    if (this.adrift().length > 0 && realWork().length > 0) return unseenWork();
    if (!this.returned) return deadlock(this.owners.size);
    return this.owners.size > 0 ? leak(this.owners.size) : undefined;
  }

  /** The goroutines that await something other than this library. */
  private adrift(): Goroutine[] {
    if (this.alive.size === 0) return [];
    const known = new Set([
      ...this.owners.values(),
      ...this.runnable.map((task) => task.goroutine),
    ]);
    return [...this.alive].filter((goroutine) => !known.has(goroutine));
  }
}
