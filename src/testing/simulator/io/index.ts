// Real I/O, behind the interface that the core defines.

import type { Failure } from "../../report.js";
import type { Execution } from "../core/execution.js";
import type { Io, Occasion } from "../core/io.js";
import { adoptKeptTimers } from "../platform/kept-timers.js";
import type { TimerTasks } from "../platform/timer-tasks.js";
import { Calls } from "./calls.js";
import { Network } from "./network/index.js";
import { NodeWork } from "./node-work.js";
import type { Timeouts } from "./timeouts.js";
import { unanswered, undeclared, unfinished, unreleased, withSocket } from "./verdicts.js";

/** Stands for whatever real work reads and writes. */
const SERVER = { kind: "real work" };
/** How long a program that polls, and a run that winds down, wait for a call that is known to be slow. */
const POLL_MS = 10;
const WIND_DOWN_MS = 1000;
/** How long a subscriber that seems stuck is given to hear something after all. */
const LAST_NEWS_MS = 200;

export class RealIo implements Io {
  readonly work: NodeWork;
  readonly calls: Calls;
  readonly network: Network | undefined;

  constructor(
    private readonly run: Execution,
    timers: TimerTasks,
    timeouts: Timeouts,
  ) {
    this.work = new NodeWork(run);
    this.calls = new Calls(run, timers, this.work, timeouts);
    this.network = run.limits.network ? new Network(run, timers, this.calls) : undefined;
  }

  get isOutstanding(): boolean {
    return (
      this.calls.open.length > 0 ||
      (this.work.hasBackground && this.run.phase === "running" && !this.work.bell.isClosed)
    );
  }

  flush(): Promise<void> | undefined {
    const { calls, work } = this;
    if (calls.isBusy || work.isBusy || work.socket?.hasWoken || this.network?.isBusy) {
      return this.finishWork();
    }
    return void this.network?.flush();
  }

  async wait(occasion: Occasion): Promise<boolean> {
    const { calls, work } = this;
    if (occasion === "verdict" && this.network?.hasWires) return this.network.watch(LAST_NEWS_MS);
    if (occasion === "verdict") return !work.socket && work.linger();
    if (calls.open.length === 0) {
      // Beside work that may never end, the clock goes no faster than real time.
      const { clock } = this.run;
      return work.awaitBackground(occasion === "poll" ? POLL_MS : clock.nextAlarm - clock.elapsed);
    }
    if (occasion === "poll") return calls.gather(false, POLL_MS);
    if (occasion !== "windDown") return calls.gather(occasion === "clock");
    if (!(await calls.gather(false, WIND_DOWN_MS))) calls.open = [];
    return true;
  }

  describe(failure: Failure | undefined): Failure | undefined {
    const { calls, run, work } = this;
    if (!failure) return run.limits.leaks === "fail" ? unreleased(calls.connections) : undefined;
    const isStuck = failure.kind === "deadlock" || failure.kind === "leak";
    if (isStuck && calls.open.length > 0) return unanswered(failure, calls.open);
    if (isStuck && work.hasGivenUp) return unfinished(failure);
    return withSocket(failure, work.socket, run.clock.elapsed);
  }

  /** Ends every wait in real time, now and later. */
  interrupt(): void {
    this.calls.bell.close();
    this.work.bell.close();
    this.network?.bell.close();
  }

  hangUp(): boolean {
    return this.network?.hangUp() ?? false;
  }

  async close(): Promise<void> {
    const hasFailed = this.run.failure !== undefined;
    this.calls.connections.close(hasFailed);
    await this.network?.close(hasFailed);
  }

  later(action: () => void): void {
    this.calls.later(action);
  }

  admit(react: () => void): void {
    this.calls.admit(react);
  }

  private async finishWork(): Promise<void> {
    const { calls, run, work } = this;
    if (calls.isBusy) await calls.send();
    if (work.isBusy) {
      run.observer?.touch(SERVER, "write");
      await work.finish();
      adoptKeptTimers();
      calls.letIn();
    }
    if (this.network?.isBusy) await this.network.finishClosing();
    this.network?.flush();
    if (work.socket?.hasWoken && calls.open.length === 0) run.fail(undeclared(work.socket));
  }
}
