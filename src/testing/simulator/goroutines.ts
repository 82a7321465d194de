// The simulation's side of the seam. The channel code is the production code: only the decisions that
// it hands to the seam are made here. A goroutine that can start or go on becomes a task.

import type { Clock } from "../../runtime/clock.js";
import type { Access, Scheduler, Subject } from "../../runtime/scheduler.js";
import { resumeFairly } from "../../runtime/time-slice.js";
import type { Wait } from "../../runtime/wait.js";
import type { Goroutine, Recorder } from "../../trace/recorder.js";
import { type Choices, NATIVE, ORDERS, type StepObserver } from "./choices.js";
import type { Externals } from "./externals.js";
import type { Lineage } from "./lineage.js";
import type { Pace } from "./pace.js";
import { isInside } from "./platform/patch.js";
import { attempt, gate, soon } from "./platform/promises.js";
import type { RunQueue, Task } from "./run-queue.js";
import { scramble } from "./schedule.js";

export interface GoroutinesParts {
  readonly clock: Clock;
  readonly lineage: Lineage;
  readonly queue: RunQueue;
  readonly choices: Choices;
  readonly pace: Pace;
  readonly externals: Externals;
  readonly recorder: Recorder;
  readonly observer: StepObserver | undefined;
  /** A goroutine has returned `value`, or thrown. */
  ended(goroutine: Goroutine, value: unknown, thrown?: { cause: unknown }): void;
}

export class Goroutines implements Scheduler {
  readonly clock: Clock;
  /** Each that has not ended, with the last step in which it ran. */
  readonly alive = new Map<Goroutine, number>();
  /** The task that will resume each wait that has no outcome yet. */
  readonly waits = new Map<Wait, Task>();
  /** The waits of `settle()`. */
  readonly settling: Wait<void>[] = [];
  /** Whether they go on at once, as on the real event loop. Undefined until that matters. */
  isNative: boolean | undefined = undefined;
  selects = 0;
  private yielding = false;
  private isOver = false;

  constructor(private readonly parts: GoroutinesParts) {
    this.clock = parts.clock;
  }

  start(fn: () => unknown, name: string): void {
    if (this.isOver) return;
    const { lineage, queue, recorder, pace } = this.parts;
    const goroutine = recorder.spawn(lineage.step > 0 ? lineage.goroutine : undefined, name);
    this.alive.set(goroutine, lineage.step);
    pace.note("go");
    const [, open] = gate(() => {
      lineage.become(goroutine, undefined);
      attempt(
        fn,
        (value) => this.end(goroutine, value),
        (cause) => this.end(goroutine, undefined, { cause }),
      );
    });
    if (lineage.step > 0 && this.goesOnAtOnce()) open();
    else queue.push(queue.make("start", open, goroutine));
  }

  expectWait(): void {
    this.parts.lineage.expectsWait = true;
  }

  block(wait: Wait): void {
    if (this.isOver) return wait.withdraw();
    const { lineage, recorder, observer } = this.parts;
    recorder.block(lineage.goroutine, wait);
    observer?.block(wait);
    this.expect(wait);
  }

  wake(wait: Wait): void {
    const { externals } = this.parts;
    if (wait.scheduler !== this) {
      // It is a goroutine outside the simulation, and must not run as a part of this step.
      externals.later(() => (wait.scheduler ? wait.scheduler.wake(wait) : resumeFairly(wait)));
    } else if (isInside() || this.settling.includes(wait as Wait<void>)) {
      this.resume(wait);
    } else {
      externals.admit(() => this.resume(wait));
    }
  }

  /** The offset varies what a run of zeros means, or one case of a select could starve another. */
  choose(count: number): number {
    return (this.parts.choices.pick(count, "case") + scramble(this.selects++)) % count;
  }

  record(action: string, subject?: Subject, value?: unknown, by?: Wait): void {
    const { lineage, recorder, observer, pace } = this.parts;
    this.yielding = action === "yield";
    if (this.isOver) return;
    recorder.record(lineage.goroutine, action, subject, value, by);
    if (subject) observer?.record(action, subject, value, by);
    pace.note(action);
  }

  touch(subject: object, access: Access, whole?: Subject): void {
    if (this.isOver) return;
    if (access === "new") this.parts.recorder.made(subject, whole);
    this.parts.observer?.touch(subject, access, whole);
  }

  /** Makes the task that will resume `wait`. */
  expect(wait: Wait): Task {
    const { lineage, queue } = this.parts;
    const origin = lineage.originOf(wait.promise) ?? lineage.stamp(wait.promise);
    const task = queue.make(this.yielding ? "yield" : "resume", () => wait.resume());
    if (origin) [origin.role, task.owner] = ["wait", origin];
    task.wait = wait;
    this.yielding = false;
    this.waits.set(wait, task);
    return task;
  }

  ran(goroutine: Goroutine): void {
    if (this.alive.has(goroutine)) this.alive.set(goroutine, this.parts.lineage.step);
  }

  /** From now on none starts, and those that are blocked stay so. */
  close(): void {
    this.isOver = true;
    // A channel or signal can outlive the run, and must not keep its waiters.
    for (const wait of this.waits.keys()) wait.withdraw();
  }

  private resume(wait: Wait): void {
    const { lineage, queue, recorder, observer } = this.parts;
    const task = this.waits.get(wait) ?? this.expect(wait);
    this.waits.delete(wait);
    if (!this.isOver) {
      recorder.wake(wait);
      observer?.wake(wait);
    }
    if (!isInside() || !this.goesOnAtOnce()) return queue.push(task);
    if (task.kind === "yield") return queue.push(Object.assign(task, { lane: "immediate" }));
    soon(() => lineage.become(task.goroutine, task.owner.branch));
    wait.resume();
  }

  private goesOnAtOnce(): boolean {
    const { choices, pace } = this.parts;
    this.isNative ??= choices.pick(ORDERS, "order") === NATIVE;
    return this.isNative && !this.isOver && pace.mayGoOn();
  }

  private end(goroutine: Goroutine, value: unknown, thrown?: { cause: unknown }): void {
    const { externals, recorder, pace, ended } = this.parts;
    const end = () => {
      if (this.isOver) return;
      this.alive.delete(goroutine);
      recorder.end(goroutine, thrown);
      pace.note("end");
      ended(goroutine, value, thrown);
    };
    if (isInside()) end();
    else externals.admit(end);
  }
}
