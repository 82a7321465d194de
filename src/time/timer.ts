import { AlarmQueue } from "./alarm-queue.js";
import { checkMilliseconds } from "../runtime/arguments.js";
import { Chan } from "../chan/chan.js";
import { type Clock, currentClock } from "../runtime/clock.js";
import type { Received, RecvChan } from "../chan/directions.js";
import { DISPOSE, type Usable } from "../runtime/dispose.js";
import { PanicError } from "../runtime/panic.js";
import { scheduler } from "../runtime/scheduler.js";

/**
 * The channel of a timer or ticker, after Go 1.23. It stores no value, so none can be stale: a
 * receiver that arrives late works out from the clock that a tick is due.
 */
class TimerChan extends Chan<number> {
  override recvq: AlarmQueue = new AlarmQueue(this, () => this.setAlarm());
  private clock: Clock = currentClock();
  /** The monotonic time of the next tick. Undefined once stopped or spent. */
  private due: number | undefined = undefined;
  private period: number | undefined = undefined;
  private cancelLookout: (() => void) | undefined = undefined;

  /** Returns whether a tick was still to be received. */
  schedule(ms: number | undefined, period?: number): boolean {
    scheduler?.touch(this, "write");
    const pending = this.due !== undefined;
    this.clock = currentClock();
    this.due = ms === undefined ? undefined : this.clock.monotonic() + Math.max(ms, 0);
    this.period = period;
    this.lookOut(ms);
    this.recvq.resetAlarm();
    return pending;
  }

  /** A blind clock cannot tell a late receiver that the tick is due, so an alarm has to. */
  private lookOut(ms: number | undefined): void {
    this.cancelLookout?.();
    this.cancelLookout = undefined;
    if (ms === undefined || ms <= 0) return;
    this.clock.expect?.(ms);
    if (!this.clock.isBlind()) return;
    this.due = Infinity;
    this.cancelLookout = this.clock.alarm(ms, () => {
      this.cancelLookout = undefined;
      this.due = this.clock.monotonic();
      if (this.recvq.first) this.deliver();
    });
  }

  override canRecv(): boolean {
    scheduler?.touch(this, "read");
    // A receiver that is already waiting has first claim on the tick.
    return this.due !== undefined && !this.recvq.first && this.clock.monotonic() >= this.due;
  }

  override tryRecv(): Received<number> | undefined {
    if (!this.canRecv()) return undefined;
    const time = this.tick();
    scheduler?.record("tick", this, time);
    return [time, true];
  }

  override get kind(): string {
    return this.period === undefined ? "timer" : "ticker";
  }

  private setAlarm(): (() => void) | undefined {
    if (this.due === undefined || this.cancelLookout) return undefined;
    return this.clock.alarm(this.due - this.clock.monotonic(), () => this.deliver());
  }

  private deliver(): void {
    scheduler?.touch(this, "write");
    const receiver = this.recvq.first!;
    const time = this.tick();
    scheduler?.record("tick", this, time, receiver.wait);
    receiver.wake(time);
    this.recvq.resetAlarm();
  }

  /** Spends the tick and returns the time it was due. A ticker skips those that nobody took. */
  private tick(): number {
    const { period } = this;
    const present = this.clock.monotonic();
    const late = Math.max(present - this.due!, 0);
    this.due = period && present + period - (late % period);
    this.lookOut(period);
    return this.clock.now() - Math.floor(late);
  }
}

/**
 * A channel that delivers the time, once, after `ms`. It costs nothing while nobody waits on it.
 *
 * @group Time
 */
export function after(ms: number): RecvChan<number> {
  return new Timer(ms).c;
}

/** What `using` stops at the end of its block. The types have the method only where they know of `using`. */
const Stoppable = /* @__PURE__ */ (() =>
  class {
    [DISPOSE](this: { stop(): unknown }): void {
      this.stop();
    }
  })() as unknown as new () => Usable;

/**
 * Delivers the time on `c`, once, after `ms`. `using` stops it.
 *
 * @group Time
 */
export class Timer extends Stoppable {
  private readonly chan = new TimerChan();
  readonly c: RecvChan<number> = this.chan;

  constructor(ms: number) {
    super();
    this.reset(ms);
  }

  /** No value arrives after this. Returns false if it was already received, or already stopped. */
  stop(): boolean {
    return this.chan.schedule(undefined);
  }

  /** Starts again from now, dropping a value not yet received. Returns what `stop` would. */
  reset(ms: number): boolean {
    checkMilliseconds("ms", ms);
    return this.chan.schedule(ms);
  }
}

/**
 * Delivers the time on `c` every `ms`. A slow receiver misses ticks; they do not pile up. `using` stops it.
 *
 * @example
 * ```ts
 * import { Ticker } from "gochan";
 *
 * const ticker = new Ticker(5);
 * for (const n of [1, 2]) {
 *   await ticker.c.recv();
 *   console.log("tick", n);
 * }
 * ```
 * ```text
 * tick 1
 * tick 2
 * ```
 *
 * @group Time
 */
export class Ticker extends Stoppable {
  private readonly chan = new TimerChan();
  readonly c: RecvChan<number> = this.chan;

  constructor(ms: number) {
    super();
    this.start(ms, "NewTicker");
  }

  /** No tick arrives after this. The channel stays open, as in Go. */
  stop(): void {
    this.chan.schedule(undefined);
  }

  /** Starts again from now with a new interval, dropping a tick not yet received. */
  reset(ms: number): void {
    this.start(ms, "Ticker.Reset");
  }

  private start(ms: number, caller: string): void {
    checkMilliseconds("ms", ms);
    if (ms <= 0) throw new PanicError(`non-positive interval for ${caller}`);
    this.chan.schedule(ms, ms);
  }
}
