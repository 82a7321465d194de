// A simulation's event loop: which task runs next, when time passes, and when the run is over.

import { CLOCK } from "../../../trace/recorder.js";
import type { StuckAwait } from "../../report.js";
import { hasHooks } from "../host/real.js";
import { realTurns, type Step, type Steps, waitFor } from "../host/turns.js";
import type { Execution } from "./execution.js";
import type { Goroutines } from "./goroutines.js";
import type { Io } from "./io.js";
import type { Task } from "./run-queue.js";
import { atRest, outOfSteps, unawaited } from "./verdicts.js";

/** What watches the program's own timers and promises. */
export interface Watcher {
  /** Queues the tasks that have come to light since it was last called. */
  queueTasks(): void;
  stepEnding(): void;
  stuckAwaits(): StuckAwait[];
}

/** Noting the place of every event is slow, so a long run does it only near its start and its limit. */
const FIRST_PLACED = 20_000;
const LAST_PLACED = 50;
/** Real I/O often takes longer than a timer this short. */
const SHORT_MS = 100;

export class Loop {
  constructor(
    private readonly run: Execution,
    private readonly goroutines: Goroutines,
    private readonly io: Io,
    private readonly watcher: Watcher,
  ) {}

  /** Runs the program until there is a verdict. */
  *untilVerdict(): Steps {
    const { run, goroutines, watcher } = this;
    const { clock, cpu, queue } = run;
    while (!run.failure) {
      yield* this.flush();
      if (queue.ready === 0) yield* this.reportRejections();
      const isOverdue = yield* this.payForCpu();
      if (run.failure) return;
      clock.ringDue();
      queue.sweep();

      if (queue.size === 0) {
        if (!(yield* this.idle())) return;
      } else if (cpu.isExhausted) {
        run.fail(outOfSteps(run, goroutines, watcher.stuckAwaits()));
      } else {
        const task = this.choose(isOverdue);
        if (task.kind === "lapse") task.run();
        else if (!task.cancelled) yield this.step(task);
      }
    }
  }

  /** Nothing can run. Does the first thing that could change that, and returns whether there was one. */
  private *idle(): Steps<boolean> {
    const { run, goroutines, io, watcher } = this;
    const { clock, context, cpu } = run;
    run.observer?.barrier();
    const hasTimers = clock.nextAlarm <= run.closingTime && clock.nextAlarm < Infinity;
    if (io.isOutstanding && (yield* waitFor(io.wait(hasTimers ? "clock" : "rest")))) return true;
    if (goroutines.wakeSettling()) return true;
    if (hasTimers) {
      cpu.rest(context.step);
      clock.moveTo(clock.nextAlarm);
      return true;
    }
    const failure = atRest(run, goroutines, () => watcher.stuckAwaits());
    if (failure && (yield* waitFor(io.wait("verdict")))) return true;
    run.fail(failure);
    return false;
  }

  *flush(): Steps {
    const work = this.io.flush();
    if (work) yield work;
    this.watcher.queueTasks();
  }

  step(task: Task): Step {
    const { run, goroutines, watcher } = this;
    return {
      begin() {
        run.context.beginStep(task.goroutine, task.owner);
        if (task.kind === "immediate") run.cpu.note(task.kind);
        else if (task.kind !== "timer") goroutines.ran(task.goroutine);
        task.run();
      },
      end() {
        watcher.stepEnding();
        run.context.endStep();
      },
    };
  }

  /** With no goroutine ready, the real event loop would turn. Only Node tells without a real turn. */
  *reportRejections(): Steps {
    const { run } = this;
    if (!hasHooks) yield realTurns();
    if (run.unhandled.size > 0) run.fail(unawaited(run.unhandled.values().next().value));
  }

  private choose(isOverdue: boolean): Task {
    const { choices, clock, context, cpu, detail, limits, observer, queue, recorder } = this.run;
    const lapse = this.lapse();
    const count = queue.offer(lapse, isOverdue);
    const position = choices.made.length;
    const index = choices.pick(count, "task");
    if (observer) {
      const mayLapse = lapse !== undefined || (limits.lag > 0 && clock.nextTimer < Infinity);
      const isIrregular = isOverdue || mayLapse || queue.hasFifos || this.run.unhandled.size > 0;
      const options = Array.from({ length: count }, (_, i) => queue.option(i).id);
      observer.begin(queue.option(index), options, position, isIrregular);
    }
    const task = queue.take(index);
    context.step++;
    cpu.step(index === 0);
    if (task.kind !== "alarm" && task.kind !== "lapse" && !task.cancelled) cpu.steps++;

    if (detail !== "search") {
      const isAtAnEnd = cpu.steps < FIRST_PLACED || cpu.steps > limits.maxSteps - LAST_PLACED;
      recorder.places = isAtAnEnd ? "all" : detail === "landmarks" ? "landmarks" : "none";
    }
    return task;
  }

  /** Time may pass although something can run, if every task can wait that long. */
  private lapse(): Task | undefined {
    const { assumed, clock, closingTime, queue } = this.run;
    const due = clock.nextTimer;
    if (due === Infinity) return undefined;
    if (due > Math.min(queue.deadline, closingTime) || this.io.isOutstanding) {
      if (queue.fakes > 0 && due <= Math.min(clock.elapsed + SHORT_MS, closingTime)) {
        assumed.add("shortTimer");
      }
      return void assumed.add("timers");
    }
    return queue.due === 0 ? queue.make("lapse", () => clock.moveTo(due), CLOCK) : undefined;
  }

  /** Lets the time pass that a busy program has used up. Returns whether there was any. */
  private *payForCpu(): Steps<boolean> {
    const { assumed, clock, closingTime, context, cpu, queue } = this.run;
    const timeMatters = clock.wasRead || clock.nextTimer < Infinity;
    if (timeMatters && cpu.restedIn < context.step / 2) cpu.allowOvertime();
    const ms = cpu.take();
    if (ms === 0) return false;
    const time = Math.min(clock.elapsed + ms, closingTime);
    if (this.io.isOutstanding) {
      yield this.io.wait("poll");
    } else if (timeMatters && queue.due === 0 && time > clock.elapsed) {
      assumed.add("busy");
      clock.moveTo(time);
    }
    clock.wasRead = false;
    return true;
  }
}
