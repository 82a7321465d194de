import { checkCount, liveSignal, type WaitOptions, wrongNumber } from "../runtime/arguments.js";
import { type Clock, currentClock } from "../runtime/clock.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import { failed, ready, Wait } from "../runtime/wait.js";
import { AlarmQueue } from "./alarm-queue.js";

/** A wait shorter than this is rounding error. Go, too, counts in whole nanoseconds. */
const NANOSECOND = 1e-6;

/**
 * A token bucket, after Go's `x/time/rate`. It holds up to `burst` tokens, starts full, and gains
 * `perSecond` a second. Callers are served first come, first served.
 *
 * @example
 * ```ts
 * import { Limiter } from "gochan";
 *
 * const limiter = new Limiter(1 / 60, 2); // two at once, then one a minute
 * await limiter.wait();
 * console.log(limiter.allow(), limiter.allow());
 * ```
 * ```text
 * true false
 * ```
 *
 * @group Time
 */
export class Limiter {
  // Go gives each waiter a fixed time when it arrives. Here only the first in the queue has an
  // alarm, so an abort or a new limit moves everybody's time at once.
  private readonly subject: Subject = { kind: "Limiter" };
  private readonly waiters = new AlarmQueue(this.subject, () => this.setAlarm());
  private perSecond: number;
  private burst: number;
  /** The tokens in the bucket, before any waiter has had its share. */
  private level: number;
  private clock: Clock | undefined = undefined;
  /** The monotonic time up to which `level` has been counted. */
  private counted = 0;

  /** @param perSecond It may be a fraction. `Infinity` admits everything, whatever the burst. */
  constructor(perSecond: number, burst = 1) {
    checkRate(perSecond);
    checkCount("burst", burst, 0);
    this.perSecond = perSecond;
    this.level = this.burst = burst;
  }

  /** The tokens that are free now, fractions included. As in Go, it is below 0 while callers wait. */
  get tokens(): number {
    this.catchUp();
    return this.level - this.owed();
  }

  /**
   * The ms until `allowN(n)` would succeed, behind those who wait now. It is 0 if that is now, and
   * `Infinity` if it is never. It takes no tokens.
   */
  retryAfter(n = 1): number {
    checkCount("n", n, 0);
    this.catchUp();
    if (this.perSecond === Infinity) return 0;
    if (n > this.burst) return Infinity;
    const needed = this.owed() + n;
    return this.holds(needed) ? 0 : this.timeUntil(needed);
  }

  /** Waits for one token. After an abort none has been spent. */
  wait(options?: WaitOptions): Promise<void> {
    return this.waitN(1, options);
  }

  /** Waits for `n` tokens, which must not be more than the burst. After an abort none has been spent. */
  waitN(n: number, options?: WaitOptions): Promise<void> {
    try {
      checkCount("n", n, 0);
      scheduler?.touch(this.subject, "read");
      if (n > this.burst && this.perSecond < Infinity) throw this.tooMany(n);
      const signal = liveSignal(options);
      if (this.allowN(n)) return ready();
      return new Wait<void>("wait").join(this.waiters, n).park(signal, () => this.reschedule());
    } catch (error) {
      return failed(error);
    }
  }

  /** Takes one token only if that needs no wait. */
  allow(): boolean {
    return this.allowN(1);
  }

  /** Takes `n` tokens only if that needs no wait. */
  allowN(n: number): boolean {
    checkCount("n", n, 0);
    this.catchUp();
    if (this.waiters.first || !this.holds(n)) return false;
    if (n > this.burst) return this.perSecond === Infinity;
    this.spend(n);
    return true;
  }

  /** Changes the rate, for those who already wait too. At 0 the bucket gains nothing. */
  setLimit(perSecond: number): void {
    checkRate(perSecond);
    this.catchUp();
    this.perSecond = perSecond;
    this.reschedule();
  }

  /** Changes the bucket's size. Whoever waits for more than that fails with a `RangeError`. */
  setBurst(burst: number): void {
    checkCount("burst", burst, 0);
    this.catchUp();
    this.burst = burst;
    this.level = Math.min(this.level, burst);
    for (let waiter = this.waiters.first, next; waiter; waiter = next) {
      next = waiter.next;
      const n = waiter.value as number;
      if (n > burst) waiter.wait.fail(this.tooMany(n));
    }
    this.reschedule();
  }

  /**
   * Adds the tokens gained since the last call, and serves the waiters whose time has come. They
   * are served before the bucket overflows, or a late alarm would lower the rate.
   */
  private catchUp(): void {
    scheduler?.touch(this.subject, "write");
    const clock = currentClock();
    const present = clock.monotonic();
    // Each simulation has a clock of its own, and finds the bucket full.
    if (clock !== this.clock || this.perSecond === Infinity) this.level = this.burst;
    else this.level += (Math.max(present - this.counted, 0) * this.perSecond) / 1000;
    this.clock = clock;
    this.counted = present;

    const { first } = this.waiters;
    for (let waiter; (waiter = this.waiters.first);) {
      const n = waiter.value as number;
      // A signal's earlier listener may be the caller. The waiter's withdrawal calls this again.
      if (!this.holds(n) || waiter.wait.signal?.aborted) break;
      this.spend(n, waiter.wait);
      waiter.wake();
    }
    this.level = Math.min(this.level, this.burst);
    if (this.waiters.first !== first) this.waiters.resetAlarm();
  }

  private reschedule(): void {
    this.catchUp();
    this.waiters.resetAlarm();
  }

  private setAlarm(): (() => void) | undefined {
    const n = this.waiters.first!.value as number;
    if (this.perSecond === 0) return undefined;
    const ms = this.timeUntil(n);
    const due = this.counted + ms;
    return currentClock().alarm(ms, () => {
      // The alarm is trusted over the clock, which may round down, or be left out of a fake.
      this.level = n;
      this.counted = due;
      this.catchUp();
    });
  }

  /** The tokens that the waiters need. */
  private owed(): number {
    let sum = 0;
    for (let waiter = this.waiters.first; waiter; waiter = waiter.next) {
      sum += waiter.value as number;
    }
    return sum;
  }

  private holds(n: number): boolean {
    return n <= this.level || (this.perSecond > 0 && this.timeUntil(n) < NANOSECOND);
  }

  private timeUntil(n: number): number {
    return ((n - this.level) * 1000) / this.perSecond;
  }

  private spend(n: number, by?: Wait): void {
    this.level -= n;
    scheduler?.record("acquire", this.subject, n, by);
  }

  private tooMany(n: number): Error {
    return wrongNumber("n", `at most the burst, ${this.burst}`, n);
  }
}

function checkRate(perSecond: number): void {
  if (typeof perSecond !== "number" || !(perSecond >= 0)) {
    throw wrongNumber("perSecond", "a number, 0 or more", perSecond);
  }
}
