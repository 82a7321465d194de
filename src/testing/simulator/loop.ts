// A simulation's event loop: which task runs next, when time passes, and when the run is over.

import { CLOCK } from "../../trace/recorder.js";
import { inOwnTurn, realWorkFromNow } from "./host.js";
import { Rejections } from "./platform/rejections.js";
import type { Task } from "./run-queue.js";
import type { Simulation } from "./simulation.js";
import { atRest, outOfSteps, unawaited } from "./verdicts.js";

/** Asking the host for unhandled rejections takes a real turn. After this many, it is asked rarely. */
const CHECK_EVERY = 100;
/** Noting the place of every event is slow, so a long run does it only near its start and its limit. */
const FIRST_PLACED = 20_000;
const LAST_PLACED = 50;
const NO_MOVES: readonly Task[] = [];

export class Loop {
  /** Steps that count towards `maxSteps`: all but those of gochan's own timers. */
  private steps = 0;
  private rests = 0;
  private wantsToGather = false;
  private readonly rejections = new Rejections();

  constructor(private readonly simulation: Simulation) {}

  async run(): Promise<void> {
    const { simulation } = this;
    const { externals, queue } = simulation;
    for (;;) {
      await this.turn(() => this.runTasks());
      if (simulation.failure) return;
      if (this.wantsToGather) {
        this.wantsToGather = false;
        await externals.gather(false);
      } else if (queue.size > 0) {
        continue;
      } else if (this.rejections.unhandled.size > 0) {
        simulation.failure = unawaited(this.rejections.unhandled.values().next().value);
      } else if (externals.count > 0) {
        simulation.footprints?.barrier();
        await externals.gather(true);
      } else if (!this.moveOn()) {
        simulation.failure = atRest(simulation);
        return;
      }
      if (simulation.failure) return;
    }
  }

  /** Runs a task that the schedule has no say in. */
  runAlone(task: Task): Promise<void> {
    return this.turn(() => {
      this.simulation.footprints?.begin(task, this.simulation, 0, true);
      this.simulation.turns++;
      return this.simulation.step(task);
    });
  }

  private async turn(work: () => Promise<void>): Promise<void> {
    const { simulation } = this;
    async function watched(): Promise<void> {
      const begun = realWorkFromNow();
      await work();
      for (const kind of begun()) simulation.realWork.add(kind);
    }
    await inOwnTurn(watched, () => this.rejections.watch());
    simulation.externals.flush();
  }

  /** Runs tasks until there are none, or something is needed from the real world. */
  private async runTasks(): Promise<void> {
    const { simulation } = this;
    const { clock, externals, limits, queue, recorder } = simulation;
    while (!simulation.failure && !this.wantsToGather) {
      const overdue = this.catchUp();
      clock.ringDue();
      queue.sweep();
      if (externals.hasOutgoing || this.wantsToGather) return;
      if (queue.size === 0) {
        const mustCheck = ++this.rests < CHECK_EVERY || this.rests % CHECK_EVERY === 0;
        if (mustCheck || externals.count > 0 || !this.moveOn()) return;
        continue;
      }
      if (this.steps === limits.maxSteps) {
        simulation.failure = outOfSteps(simulation);
        return;
      }

      const task = this.choose(overdue);
      if (task.kind === "lapse" || task.kind === "gather") {
        task.run();
      } else if (!task.cancelled) {
        if (task.kind !== "alarm") this.steps++;
        const isAtAnEnd = this.steps < FIRST_PLACED || this.steps > limits.maxSteps - LAST_PLACED;
        const between = simulation.detail === "landmarks" ? "landmarks" : "none";
        if (simulation.detail !== "search") recorder.places = isAtAnEnd ? "all" : between;
        await simulation.step(task);
      }
    }
  }

  private choose(overdue: boolean): Task {
    const { simulation } = this;
    const { clock, limits, pace, queue, footprints } = simulation;
    const moves = this.moves();
    const count = queue.offer(moves, overdue);
    const position = simulation.choices.length;
    const index = simulation.pick(count, "task");
    const isIrregular =
      overdue ||
      moves.length > 0 ||
      queue.hasCallbacks ||
      (limits.lag > 0 && clock.nextTimer < Infinity);
    footprints?.begin(queue.option(index), simulation, count, isIrregular, position);
    const task = queue.take(index);
    simulation.turns++;
    pace.step(index === 0);
    return task;
  }

  /** The options besides running something: with a lag time may pass, and more I/O may finish. */
  private moves(): readonly Task[] {
    const { simulation } = this;
    const { clock, externals, limits, queue } = simulation;
    const due = clock.nextTimer;
    if (due === Infinity && externals.count === 0) return NO_MOVES;

    const moves: Task[] = [];
    // No task is kept waiting for longer than the lag.
    if (due <= Math.min(queue.since + limits.lag, this.closingTime) && externals.count === 0) {
      if (queue.due === 0) moves.push(simulation.task("lapse", CLOCK, () => clock.moveTo(due)));
    } else if (due < Infinity) {
      simulation.assumed.add("timers");
    }
    if (externals.isWorthWaitingFor && (queue.results > 0 || limits.lag > 0)) {
      moves.push(simulation.task("gather", CLOCK, () => (this.wantsToGather = true)));
    }
    return moves;
  }

  /** Lets the time pass that a busy program has used up. Returns whether there was any. */
  private catchUp(): boolean {
    const { clock, externals, pace, queue } = this.simulation;
    const ms = pace.take();
    if (ms === 0) return false;
    const time = Math.min(clock.elapsed + ms, this.closingTime);
    const matters = clock.wasRead || clock.nextTimer < Infinity;
    if (externals.count > 0) this.wantsToGather = true;
    else if (matters && queue.due === 0 && time > clock.elapsed) clock.moveTo(time);
    clock.wasRead = false;
    return true;
  }

  /** Nothing can run. Wakes whoever waits for just that, or else moves to the next alarm. */
  private moveOn(): boolean {
    const { clock, footprints, pace, settling, turns } = this.simulation;
    footprints?.barrier();
    if (settling.length > 0) {
      for (const wait of settling) wait.succeed();
      settling.length = 0;
      return true;
    }
    if (clock.nextAlarm === Infinity || clock.nextAlarm > this.closingTime) return false;
    pace.rest(turns);
    clock.moveTo(clock.nextAlarm);
    return true;
  }

  /** The clock stops when the program has returned and its grace is over. */
  private get closingTime(): number {
    const { returnedAt, limits } = this.simulation;
    return (returnedAt ?? Infinity) + limits.grace;
  }
}
