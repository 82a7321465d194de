// The platform's timers and immediates, as tasks of a simulation.

import { laneOf } from "../../../trace/lane.js";
import type { Execution } from "../core/execution.js";
import type { Task } from "../core/run-queue.js";
import { builtin, real, realProcess } from "../host/real.js";
import type { TestClock } from "./test-clock.js";
import type { PlainTimer, Setter, TimerKeeper } from "./plain-timer.js";

const AsyncResource = realProcess && builtin!("async_hooks").AsyncResource;

const LONG_MS = 1000;

export interface Armed {
  readonly timer: PlainTimer;
  readonly task: Task;
  readonly cancel: (() => void) | undefined;
  readonly clearShadow: (() => void) | undefined;
}

export class TimerTasks implements TimerKeeper {
  /** The timers and immediates that have yet to fire, or to fire again, by id. */
  readonly armed = new Map<number, Armed>();
  /** The last step that an interval took. */
  beatIn = 0;

  /** @param isDeserted Whether every goroutine has ended. An interval then stops. */
  constructor(
    private readonly run: Execution,
    private readonly testClock: TestClock,
    private readonly isDeserted: () => boolean,
  ) {}

  bind(fn: () => unknown): () => void {
    const context = AsyncResource && new AsyncResource("gochan");
    return () => this.guard(() => (context ? context.runInAsyncScope(fn) : fn()));
  }

  /** Calls one of the program's callbacks. A throw goes into the report. */
  guard(fn: () => unknown): void {
    try {
      fn();
    } catch (error) {
      this.run.crash(error);
    }
  }

  get isRunning(): boolean {
    return this.run.phase === "running";
  }

  byId(id: number): PlainTimer | undefined {
    return this.armed.get(id)?.timer;
  }

  here(): Setter {
    return { goroutine: this.run.context.goroutine, site: this.run.context.here() };
  }

  arm(timer: PlainTimer, { goroutine, site } = this.here()): void {
    const { clock, context, queue, recorder, touched } = this.run;
    if (this.run.phase === "over") return armAfterwards(timer);
    this.disarm(timer);
    const { delay } = timer;
    const kind = delay === undefined ? "immediate" : "timer";
    const due = clock.elapsed + (delay ?? 0);
    const fire = () => {
      if (timer.repeats) this.beatIn = context.step;
      else this.disarm(timer);
      timer.fire();
      if (timer.repeats && (!this.isRunning || this.isDeserted())) timer.close();
      if (timer.repeats && !timer.closed) this.arm(timer, { goroutine, site });
    };
    const clearShadow =
      timer.asked && this.testClock.shadow(delay && (Number(timer.asked.delay) || 0), fire);
    function ring(): void {
      // One that is rung before it is due is part of some real work, and no step of the program.
      if (clock.elapsed >= due) recorder.resume(task.owner.branch ?? laneOf(goroutine), site, kind);
      if (kind === "timer") touched.add("clock");
      clearShadow?.(true);
      fire();
    }
    const task = queue.make(kind, ring, goroutine);
    if (kind === "immediate" && this.run.isAudited && timer.author === "user") {
      this.run.assumed.add("callbacks");
    }
    Object.assign(task, {
      site,
      fifo: delay ?? kind,
      owner: Object.assign(context.capture(task) ?? {}, { site }),
    });
    if (delay === undefined) queue.push(task);
    const cancel = delay === undefined ? undefined : clock.queueAfter(delay, task);
    this.armed.set(timer.id, { timer, task, cancel, clearShadow });
  }

  disarm(timer: PlainTimer): void {
    const armed = this.armed.get(timer.id);
    if (!armed) {
      return realHandles.has(timer) ? real.clearTimeout?.(realHandles.get(timer)) : undefined;
    }
    this.armed.delete(timer.id);
    armed.task.cancelled = true;
    armed.cancel?.();
    armed.clearShadow?.();
  }

  /** Leaves a dependency's long timeouts to the real clock, so that a pool keeps its idle connections. Returns whether there were any. */
  handOverLong(): boolean {
    const long = [...this.armed.values()].filter(
      ({ timer }) => !timer.repeats && timer.delay! >= LONG_MS && timer.author === "dependency",
    );
    for (const { timer } of long) {
      this.disarm(timer);
      armAfterwards(timer.unref());
    }
    return long.length > 0;
  }

  /** Clears those that the user's own code has set. A dependency's may have state that outlives the run. */
  dropUsers(): void {
    for (const { timer } of this.armed.values()) {
      const { author } = timer;
      if (author === "user" || author === "mock" || author === "gochan") this.disarm(timer);
    }
  }
}

const realHandles = new WeakMap<PlainTimer, ReturnType<typeof setTimeout>>();

/** A library may keep one timer for good, and `refresh` it long after the run that made it. */
function armAfterwards(timer: PlainTimer): void {
  clearTimeout(realHandles.get(timer));
  const handle = setTimeout(() => timer.closed || timer.fire(), timer.delay);
  realHandles.set(timer, handle);
  if (!timer.hasRef()) handle.unref?.();
}
