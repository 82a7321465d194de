// A run with everything connected: the core, the platform, promises and real I/O.

import { reasonOf } from "../../runtime/abort.js";
import { isInside } from "./core/async-context.js";
import type { Chooser } from "./core/choices.js";
import { Execution } from "./core/execution.js";
import { Goroutines } from "./core/goroutines.js";
import type { Detail, Limits } from "./core/limits.js";
import { Loop } from "./core/loop.js";
import { hasHooks } from "./host/real.js";
import { follow, refuseFakeTimers, type Steps } from "./host/turns.js";
import { RealIo } from "./io/index.js";
import { patchMockSockets } from "./io/mock-sockets.js";
import { whenQuiet } from "./io/network/quiet.js";
import { patchOutside } from "./io/outside.js";
import type { Timeouts } from "./io/timeouts.js";
import { patchBunTimers } from "./platform/bun-timers.js";
import { ErrorListeners, watchErrors } from "./platform/errors.js";
import { adoptKeptTimers, patchKeptTimers } from "./platform/kept-timers.js";
import { Patches } from "./platform/patch.js";
import { patchReadings } from "./platform/readings.js";
import { TestClock } from "./platform/test-clock.js";
import { TimerTasks } from "./platform/timer-tasks.js";
import { patchTimers } from "./platform/timers.js";
import { Awaits } from "./promises/awaits.js";
import { Fakes } from "./promises/fakes.js";
import { patchPromises } from "./promises/getters.js";
import { installHooks } from "./promises/hooks.js";
import { stuckAwaits } from "./promises/stuck-awaits.js";
import { windDown } from "./wind-down.js";

let running: Simulation | undefined;

/** The simulation whose code is running, if any. */
export const simulating = (): Simulation | undefined => (isInside() ? running : undefined);

export class Simulation extends Execution {
  readonly testClock = new TestClock(this);
  readonly listeners = new ErrorListeners();
  readonly timers: TimerTasks;
  readonly io: RealIo;
  readonly goroutines: Goroutines;
  readonly awaits: Awaits;
  readonly fakes: Fakes;

  constructor(chooser: Chooser, limits: Limits, detail: Detail, timeouts: Timeouts) {
    super(chooser, limits, detail);
    this.timers = new TimerTasks(this, this.testClock, () => this.goroutines.isDeserted);
    if (this.testClock.isOn) this.clock.shadow = (ms, ring) => this.testClock.shadow(ms, ring);
    this.io = new RealIo(this, this.timers, timeouts);
    this.goroutines = new Goroutines(this, this.io);
    this.awaits = new Awaits(this);
    this.fakes = new Fakes(this, this.awaits, this.io.work);
  }

  /** Rejects with the signal's reason, if an abort cuts the run short. */
  async run(program: () => unknown, signal: AbortSignal | undefined): Promise<void> {
    let isAborted = false;
    const abort = () => {
      if (this.phase !== "running" || this.failure) return;
      isAborted = true;
      this.fail({ kind: "error", summary: "the search was aborted" });
      this.io.interrupt();
    };
    signal?.addEventListener("abort", abort);
    running = this; // eslint-disable-line @typescript-eslint/no-this-alias
    try {
      this.goroutines.start(program, "main");
      await follow(this.steps());
    } finally {
      this.phase = "over";
      running = undefined;
      await this.io.close();
      this.testClock.close();
      signal?.removeEventListener("abort", abort);
    }
    if (isAborted) throw reasonOf(signal!);
  }

  override crash(error: unknown): void {
    if (!this.listeners.tell("uncaughtException", error, "uncaughtException")) super.crash(error);
  }

  private *steps(): Steps {
    const { assumed, awaits, fakes, goroutines, io, timers } = this;
    const stuck = () => stuckAwaits(awaits.waiting, goroutines);
    const watcher = {
      queueTasks: () => fakes.flush(),
      stepEnding: adoptKeptTimers,
      stuckAwaits: stuck,
    };
    const loop = new Loop(this, goroutines, io, watcher);
    yield* loop.untilVerdict();

    if (this.failure?.kind === "nondeterminism") {
      this.failure = { ...this.failure, stuckAwaits: stuck() };
    }
    this.failure = this.testClock.describe(io.describe(this.failure));
    if (this.limits.switchAt === "operations") assumed.add("operations");
    else if (!hasHooks) assumed.add("instant");

    [this.phase, this.endedAt, this.recorder.isClosed] = ["windingDown", this.clock.elapsed, true];
    goroutines.withdrawAll();
    yield* windDown(this, loop, io, timers);
  }
}

const platform = new Patches([
  () => patchTimers(() => running!),
  () => patchKeptTimers(() => running!.timers),
  patchBunTimers,
  () => patchReadings(() => running!),
  () => patchOutside(() => running!),
  () => [patchMockSockets(() => running!)],
  () => installHooks(() => running),
  () => watchErrors(() => running),
]);
const promises = new Patches([() => patchPromises(() => running!)]);

/** Diverts the platform until `work` has ended. Then every global is as it was. */
export async function withPlatform<T>(
  { network, switchAt }: Limits,
  work: () => Promise<T>,
): Promise<T> {
  refuseFakeTimers();
  if (network) await whenQuiet();
  return platform.during(() => (switchAt === "awaits" ? promises.during(work) : work()));
}
