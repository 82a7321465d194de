// The simulation's side of the seam. The channel code is the production code: only the decisions that
// it hands to the seam are made here. A goroutine that can start or go on becomes a task.

import type { Clock } from "../../../runtime/clock.js";
import type { Access, Scheduler, Subject } from "../../../runtime/scheduler.js";
import { resumeFairly } from "../../../runtime/time-slice.js";
import { Wait } from "../../../runtime/wait.js";
import type { Goroutine } from "../../../trace/recorder.js";
import { thrownBy } from "../../report.js";
import { attempt, gate, soon } from "../host/native-promise.js";
import { isInside } from "./async-context.js";
import { NATIVE, ORDERS } from "./choices.js";
import type { Execution } from "./execution.js";
import type { Io } from "./io.js";
import type { Task } from "./run-queue.js";
import { scramble } from "./schedule.js";

export class Goroutines implements Scheduler {
  readonly clock: Clock;
  /** Each that has not ended, with the last step in which it ran. */
  readonly alive = new Map<Goroutine, number>();
  /** The task that will resume each wait that has no outcome yet. */
  readonly waits = new Map<Wait, Task>();
  /** Whether they go on at once, as on the real event loop. Undefined until that matters. */
  isNative: boolean | undefined = undefined;
  selects = 0;
  private yielding = false;
  /** The waits of `settle()`. */
  private readonly settling: Wait<void>[] = [];

  constructor(
    private readonly run: Execution,
    private readonly io: Io,
  ) {
    this.clock = run.clock;
    run.context.scheduler = this;
  }

  get isDeserted(): boolean {
    return this.alive.size + this.waits.size === 0;
  }

  start(fn: () => unknown, name: string): void {
    if (this.isOver) return;
    const { context, queue, recorder, cpu } = this.run;
    const goroutine = recorder.spawn(context.step > 0 ? context.goroutine : undefined, name);
    this.alive.set(goroutine, context.step);
    cpu.note("go");
    const [, open] = gate(() => {
      context.become(goroutine, undefined);
      attempt(
        fn,
        (value) => this.end(goroutine, value),
        (cause) => this.end(goroutine, undefined, { cause }),
      );
    });
    if (context.step > 0 && this.goesOnAtOnce()) open();
    else queue.push(queue.make("start", open, goroutine));
  }

  expectWait(): void {
    this.run.context.expectsWait = true;
  }

  block(wait: Wait): void {
    if (this.isOver) return wait.withdraw();
    const { context, recorder, observer } = this.run;
    recorder.block(context.goroutine, wait);
    observer?.block(wait);
    this.expect(wait);
  }

  wake(wait: Wait): void {
    if (wait.scheduler !== this) {
      // It is a goroutine outside the simulation, and must not run as a part of this step.
      this.io.later(() => (wait.scheduler ? wait.scheduler.wake(wait) : resumeFairly(wait)));
    } else if (isInside() || this.settling.includes(wait as Wait<void>)) {
      this.resume(wait);
    } else {
      this.io.admit(() => this.resume(wait));
    }
  }

  /** The offset varies what a run of zeros means, or one case of a select could starve another. */
  choose(count: number): number {
    return (this.run.choices.pick(count, "case") + scramble(this.selects++)) % count;
  }

  record(action: string, subject?: Subject, value?: unknown, by?: Wait): void {
    const { context, recorder, observer, cpu } = this.run;
    this.yielding = action === "yield";
    if (this.isOver) return;
    recorder.record(context.goroutine, action, subject, value, by);
    if (subject) observer?.record(action, subject, value, by);
    cpu.note(action);
  }

  touch(subject: object, access: Access, whole?: Subject): void {
    if (this.isOver) return;
    if (access === "new") this.run.recorder.made(subject, whole);
    this.run.observer?.touch(subject, access, whole);
  }

  /** Blocks until nothing else can run. */
  settle(): Promise<void> {
    const wait = new Wait<void>("settle");
    this.expect(wait);
    this.settling.push(wait);
    return wait.promise;
  }

  /** Returns whether anybody was waiting for that. */
  wakeSettling(): boolean {
    for (const wait of this.settling) wait.succeed();
    return this.settling.splice(0).length > 0;
  }

  ran(goroutine: Goroutine): void {
    if (this.alive.has(goroutine)) this.alive.set(goroutine, this.run.context.step);
  }

  /** A channel or signal can outlive the run, and must not keep its waiters. */
  withdrawAll(): void {
    for (const wait of this.waits.keys()) wait.withdraw();
  }

  private get isOver(): boolean {
    return this.run.phase !== "running";
  }

  /** Makes the task that will resume `wait`. */
  private expect(wait: Wait): Task {
    const { context, queue } = this.run;
    const task = queue.make(this.yielding ? "yield" : "resume", () => wait.resume());
    task.owner = context.captureWait(wait.promise) ?? task.owner;
    task.wait = wait;
    this.yielding = false;
    this.waits.set(wait, task);
    return task;
  }

  private resume(wait: Wait): void {
    const { context, queue, recorder, observer } = this.run;
    const task = this.waits.get(wait) ?? this.expect(wait);
    this.waits.delete(wait);
    if (!this.isOver) {
      recorder.wake(wait);
      observer?.wake(wait);
    }
    if (!isInside() || !this.goesOnAtOnce()) return queue.push(task);
    if (task.kind === "yield") return queue.push(Object.assign(task, { fifo: "immediate" }));
    soon(() => context.become(task.goroutine, task.owner.branch));
    wait.resume();
  }

  private goesOnAtOnce(): boolean {
    const { choices, cpu } = this.run;
    this.isNative ??= choices.pick(ORDERS, "order") === NATIVE;
    return this.isNative && !this.isOver && cpu.mayGoOn();
  }

  private end(goroutine: Goroutine, value: unknown, thrown?: { cause: unknown }): void {
    const { run } = this;
    const end = () => {
      if (this.isOver) return;
      this.alive.delete(goroutine);
      run.recorder.end(goroutine, thrown);
      run.cpu.note("end");
      if (thrown) run.fail(thrownBy(goroutine, thrown.cause));
      else if (goroutine.id === 1) [run.value, run.returnedAt] = [value, run.clock.elapsed];
    };
    if (isInside()) end();
    else this.io.admit(end);
  }
}
