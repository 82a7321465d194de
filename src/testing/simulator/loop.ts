// A simulation's event loop: which task runs next, when time passes, and when the run is over.

import { CLOCK, type Recorder } from "../../trace/recorder.js";
import type { Failure } from "../report.js";
import type { Choices, StepObserver } from "./choices.js";
import { GLANCE_MS } from "./externals.js";
import type { Fakes } from "./fakes.js";
import type { Detail } from "./limits.js";
import type { Lineage } from "./lineage.js";
import { tellsAtOnce } from "./platform/errors.js";
import { adoptKeptTimers } from "./platform/kept-timers.js";
import { type Course, realTurns, type Step } from "./platform/turns.js";
import type { RunQueue, Task } from "./run-queue.js";
import type { Timers } from "./timers.js";
import { atRest, outOfSteps, type Scene, unawaited, undeclared } from "./verdicts.js";

export interface LoopParts extends Scene {
  readonly lineage: Lineage;
  readonly queue: RunQueue;
  readonly choices: Choices;
  readonly timers: Timers;
  readonly fakes: Fakes;
  readonly recorder: Recorder;
  readonly observer: StepObserver | undefined;
  readonly detail: Detail;
  /** The rejections that nobody has handled yet, by promise. */
  readonly unhandled: Map<object, unknown>;
  failure: Failure | undefined;
}

/** Noting the place of every event is slow, so a long run does it only near its start and its limit. */
const FIRST_PLACED = 20_000;
const LAST_PLACED = 50;
/** A program that is still busy at `maxSteps` gets this share more, in which the clock hurries. */
const OVERTIME = 0.1;
const STEPS_PER_LEAP = 100;
/** Bounds on winding a run down. */
const LAST_STEPS = 200;
const LAST_WAIT_MS = 1000;

/** Stands for whatever real work reads and writes. */
const SERVER = { kind: "real work" };

export class Loop {
  private hasOvertime = false;
  private leaptAt = 0;

  constructor(private readonly parts: LoopParts) {}

  /** Runs the program until there is a verdict. */
  *run(): Course {
    const { parts } = this;
    const { choices, clock, externals, goroutines, queue, unhandled, work } = parts;
    while (!parts.failure && !choices.isAbandoned) {
      yield* this.finishRealWork();
      if (work.hasStray && externals.open.length === 0) parts.failure ??= undeclared(parts);
      // With no goroutine ready, the real event loop would turn, and the host report what is unhandled.
      if (queue.ready === 0) {
        if (!tellsAtOnce) yield realTurns();
        if (unhandled.size > 0) parts.failure ??= unawaited(unhandled.values().next().value);
      }
      const overdue = yield* this.catchUp();
      if (parts.failure) return;
      clock.ringDue();
      queue.sweep();

      if (queue.size > 0) {
        if (this.isOutOfSteps()) return void (parts.failure = outOfSteps(parts));
        const task = this.choose(overdue);
        if (task.kind === "lapse") task.run();
        else if (!task.cancelled && !choices.isAbandoned) yield this.step(task);
        continue;
      }
      parts.observer?.barrier();
      const hasTimers = clock.nextAlarm <= this.closingTime && clock.nextAlarm < Infinity;
      if (externals.open.length > 0 && (yield* waitFor(externals.gather(hasTimers)))) continue;
      if (goroutines.settling.length > 0) {
        for (const wait of goroutines.settling) wait.succeed();
        goroutines.settling.length = 0;
      } else if (hasTimers) {
        parts.pace.rest(parts.lineage.step);
        clock.moveTo(clock.nextAlarm);
      } else {
        const failure = atRest(parts);
        if (failure?.adrift?.length && !work.socket && (yield* waitFor(work.linger()))) continue;
        return void (parts.failure = failure);
      }
    }
  }

  /**
   * Leaves the process in working order. A library's state outlives the run, and must not be left
   * waiting for a fake that never ends or a callback that never comes.
   */
  *windDown(): Course {
    const { choices, clock, externals, queue, timers } = this.parts;
    for (let steps = 0; steps < LAST_STEPS && !choices.isAbandoned;) {
      yield* this.finishRealWork();
      timers.dropUsers();
      clock.ringDue();
      queue.sweep();
      if (queue.size > 0) {
        queue.offer(undefined, false);
        const task = queue.take(0);
        if (task.cancelled || task.kind === "start" || task.kind === "alarm") continue;
        steps++;
        yield this.step(task);
      } else if (externals.open.length > 0) {
        if (!(yield* waitFor(externals.gather(false, LAST_WAIT_MS)))) externals.open = [];
      } else if (timers.armed.size > 0) {
        clock.moveTo(clock.nextAlarm);
      } else {
        if (steps > 0 && !tellsAtOnce) yield realTurns();
        return;
      }
    }
  }

  private step(task: Task): Step {
    const { goroutines, lineage, pace } = this.parts;
    return {
      begin() {
        lineage.beginStep(task.goroutine, task.owner.branch);
        if (task.kind === "immediate") pace.note(task.kind);
        else if (task.kind !== "timer") goroutines.ran(task.goroutine);
        task.run();
      },
      end() {
        adoptKeptTimers();
        lineage.endStep();
      },
    };
  }

  /** Waits for what the last step has asked of the real world. */
  private *finishRealWork(): Course {
    const { externals, fakes, observer, work } = this.parts;
    if (externals.isBusy) yield externals.send();
    if (work.isBusy) {
      observer?.touch(SERVER, "write");
      yield work.finish();
      adoptKeptTimers();
      externals.letIn();
    }
    fakes.flush();
  }

  private choose(overdue: boolean): Task {
    const { choices, clock, detail, limits, lineage, observer, pace, queue, recorder, unhandled } =
      this.parts;
    const lapse = this.lapse();
    const count = queue.offer(lapse, overdue);
    const position = choices.made.length;
    const index = choices.pick(count, "task");
    if (observer) {
      const mayLapse = lapse !== undefined || (limits.lag > 0 && clock.nextTimer < Infinity);
      const isIrregular = overdue || mayLapse || queue.hasLanes || unhandled.size > 0;
      const options = Array.from({ length: count }, (_, i) => queue.option(i).id);
      observer.begin(queue.option(index), options, position, isIrregular);
    }
    const task = queue.take(index);
    lineage.step++;
    pace.step(index === 0);
    if (task.kind !== "alarm" && task.kind !== "lapse" && !task.cancelled) pace.spent++;

    if (detail !== "search") {
      const isAtAnEnd = pace.spent < FIRST_PLACED || pace.spent > limits.maxSteps - LAST_PLACED;
      recorder.places = isAtAnEnd ? "all" : detail === "landmarks" ? "landmarks" : "none";
    }
    return task;
  }

  /** With a lag, time may pass although something can run. No task is kept waiting for longer. */
  private lapse(): Task | undefined {
    const { assumed, clock, externals, limits, queue } = this.parts;
    const due = clock.nextTimer;
    if (due === Infinity) return undefined;
    if (due > Math.min(queue.since + limits.lag, this.closingTime) || externals.open.length > 0) {
      return void assumed.add("timers");
    }
    return queue.due === 0 ? queue.make("lapse", () => clock.moveTo(due), CLOCK) : undefined;
  }

  /** Lets the time pass that a busy program has used up. Returns whether there was any. */
  private *catchUp(): Generator<Promise<unknown>, boolean> {
    const { clock, externals, limits, lineage, pace, queue } = this.parts;
    let ms = pace.take();
    // A deadline may be all that a busy program is waiting for.
    const over = pace.spent - limits.maxSteps;
    this.hasOvertime ||= over === 0 && this.timeMatters && pace.restedIn < lineage.step / 2;
    if (this.hasOvertime && over % STEPS_PER_LEAP === 0 && pace.spent > this.leaptAt) {
      this.leaptAt = pace.spent;
      ms = clock.nextTimer < Infinity ? clock.nextTimer - clock.elapsed : clock.elapsed;
    }
    if (ms === 0) return false;
    const time = Math.min(clock.elapsed + ms, this.closingTime);
    if (externals.open.length > 0) yield externals.gather(false, GLANCE_MS);
    else if (this.timeMatters && queue.due === 0 && time > clock.elapsed) clock.moveTo(time);
    clock.wasRead = false;
    return true;
  }

  private isOutOfSteps(): boolean {
    const { limits, pace } = this.parts;
    return pace.spent >= limits.maxSteps * (this.hasOvertime ? 1 + OVERTIME : 1);
  }

  private get timeMatters(): boolean {
    const { clock } = this.parts;
    return clock.wasRead || clock.nextTimer < Infinity;
  }

  /** The clock stops when the program has returned and its grace is over. */
  private get closingTime(): number {
    const { returnedAt, limits } = this.parts;
    return (returnedAt ?? Infinity) + limits.grace;
  }
}

function* waitFor<T>(promise: Promise<T>): Generator<Promise<unknown>, T> {
  let value!: T;
  yield promise.then((result) => (value = result));
  return value;
}
