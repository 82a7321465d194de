import { AlarmHeap } from "../../../runtime/alarm-heap.js";
import type { Clock } from "../../../runtime/clock.js";
import { ready } from "../../../runtime/wait.js";
import { CLOCK, type Recorder } from "../../../trace/recorder.js";
import type { Assumption } from "../../assumptions.js";
import type { StepObserver } from "./choices.js";
import type { Limits } from "./limits.js";
import type { RunQueue, Task } from "./run-queue.js";

interface Run {
  readonly limits: Limits;
  readonly queue: RunQueue;
  readonly recorder: Recorder;
  readonly assumed: Set<Assumption>;
  readonly observer: StepObserver | undefined;
  /** The ms that a look at the clock takes. */
  chargeRead(): number;
}

/** Time that moves only when told to. It passes an alarm only in a loop that waits by reading it. */
export class VirtualClock implements Clock {
  elapsed = 0;
  /** Whether the program has looked at the time since this was last cleared. */
  wasRead = false;
  /** The tasks whose alarms are set. */
  readonly pending = new Set<Task>();
  /** Sets an alarm on another clock too, which may ring it first. Returns the function that clears that. */
  shadow: ((ms: number, ring: () => void) => ((hasRung?: boolean) => void) | undefined) | undefined;
  private readonly alarms = new AlarmHeap();
  /** The timers that nobody waits for. They need no task, but a poll can see that they are due. */
  private readonly expected = new AlarmHeap();

  /** The alarms up to this time may ring. */
  private rungTo = 0;

  constructor(private readonly run: Run) {}

  now(): number {
    return this.run.limits.startAt + this.monotonic();
  }

  monotonic(): number {
    this.wasRead = true;
    return (this.elapsed += this.run.chargeRead());
  }

  isBlind(): boolean {
    return false;
  }

  /** A simulation may switch at any operation. */
  giveWay(): Promise<void> {
    return ready();
  }

  expect(ms: number): void {
    if (ms < Infinity) this.expected.add(this.elapsed + ms, () => {});
  }

  alarm(ms: number, ring: () => void): () => void {
    const task = this.run.queue.make("alarm", () => (clearShadow?.(true), ring()), CLOCK);
    const cancel = this.queueAfter(ms, task);
    const ringEarly = () => (cancel(), clearShadow!(), ring());
    const clearShadow = ms < Infinity ? this.shadow?.(ms, ringEarly) : undefined;
    return clearShadow ? () => (cancel(), clearShadow()) : cancel;
  }

  /** Returns the function that cancels the task, even if it is already in the queue. */
  queueAfter(ms: number, task: Task): () => void {
    if (ms === Infinity) return () => {};
    this.run.observer?.touch(task, "new");
    if (this.pending.size > 0) this.run.assumed.add("timerOrder");
    this.pending.add(task);
    const alarm = this.alarms.add(this.elapsed + Math.max(ms, 0), () => {
      this.pending.delete(task);
      this.run.queue.push(task);
    });
    return () => {
      this.run.observer?.touch(task, "write");
      task.cancelled = true;
      this.pending.delete(task);
      this.alarms.remove(alarm);
    };
  }

  get nextAlarm(): number {
    return this.alarms.soonest?.due ?? Infinity;
  }

  /** When the next timer of any kind is due. */
  get nextTimer(): number {
    return Math.min(this.nextAlarm, this.expected.soonest?.due ?? Infinity);
  }

  moveTo(time: number): void {
    this.elapsed = Math.max(this.elapsed, Math.min(time, this.nextAlarm));
    this.run.recorder.mark(CLOCK, "clock", this.elapsed);
  }

  /** Queues the tasks whose time has come. Those that are late wait for any that were due earlier. */
  ringDue(): void {
    if (this.run.queue.due === 0) this.rungTo = Math.min(this.elapsed, this.nextAlarm);
    while (this.nextTimer <= this.rungTo) {
      const heap = this.nextAlarm <= this.rungTo ? this.alarms : this.expected;
      const alarm = heap.soonest!;
      heap.remove(alarm);
      alarm.ring();
    }
  }
}
