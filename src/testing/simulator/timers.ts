// The platform's timers and immediates, as tasks of a simulation.

import { laneOf } from "../../trace/lane.js";
import type { Recorder } from "../../trace/recorder.js";
import type { Lineage } from "./lineage.js";
import type { PlainTimer, TimerKeeper } from "./platform/plain-timer.js";
import { builtin, realProcess } from "./platform/real.js";
import type { RunQueue, Task } from "./run-queue.js";
import type { VirtualClock } from "./virtual-clock.js";

const AsyncResource = realProcess && builtin!("async_hooks").AsyncResource;

export interface Armed {
  readonly timer: PlainTimer;
  readonly task: Task;
  readonly cancel: (() => void) | undefined;
}

export interface TimerRules {
  /** Whether an interval that has just fired is set again. */
  mayRepeat(): boolean;
  crash(error: unknown): void;
}

export class Timers implements TimerKeeper {
  /** The timers and immediates that have yet to fire, or to fire again, by id. */
  readonly armed = new Map<number, Armed>();
  /** The last step that an interval took. */
  beatIn = 0;
  isOver = false;

  constructor(
    private readonly queue: RunQueue,
    private readonly clock: VirtualClock,
    private readonly lineage: Lineage,
    private readonly recorder: Recorder,
    private readonly rules: TimerRules,
  ) {}

  bind(fn: () => unknown): () => void {
    const context = AsyncResource && new AsyncResource("gochan");
    return () => {
      try {
        if (context) context.runInAsyncScope(fn);
        else fn();
      } catch (error) {
        this.rules.crash(error);
      }
    };
  }

  byId(id: number): PlainTimer | undefined {
    return this.armed.get(id)?.timer;
  }

  arm(timer: PlainTimer, site = this.lineage.here()): void {
    if (this.isOver) return armAfterwards(timer);
    this.disarm(timer);
    const { delay } = timer;
    const kind = delay === undefined ? "immediate" : "timer";
    const due = this.clock.elapsed + (delay ?? 0);
    const task = this.queue.make(kind, () => {
      if (timer.repeats) this.beatIn = this.lineage.step;
      else this.disarm(timer);
      // One that is rung before it is due is part of some real work, and no step of the program.
      const lane = task.owner.branch ?? laneOf(task.goroutine);
      if (this.clock.elapsed >= due) this.recorder.resume(lane, site, kind);
      timer.fire();
      if (timer.repeats && !this.rules.mayRepeat()) timer.close();
      if (timer.repeats && !timer.closed) this.arm(timer, site);
    });
    Object.assign(task, { site, lane: delay ?? kind, owner: this.lineage.stamp(task) ?? {} });
    if (delay === undefined) this.queue.push(task);
    const cancel = delay === undefined ? undefined : this.clock.queueAfter(delay, task);
    this.armed.set(timer.id, { timer, task, cancel });
  }

  disarm({ id }: PlainTimer): void {
    const armed = this.armed.get(id);
    if (!armed) return;
    this.armed.delete(id);
    armed.task.cancelled = true;
    armed.cancel?.();
  }

  /** Clears those that the user's own code has set. A dependency's may have state that outlives the run. */
  dropUsers(): void {
    for (const { timer } of this.armed.values()) {
      if (["user", "mock", "gochan"].includes(timer.caller.client)) this.disarm(timer);
    }
  }
}

/** A library may keep one timer for good, and `refresh` it long after the run that made it. */
function armAfterwards(timer: PlainTimer): void {
  const handle = setTimeout(() => timer.closed || timer.fire(), timer.delay);
  if (!timer.hasRef()) handle.unref?.();
}
