// How long to wait for a real call before taking it to be blocked, as a query is on another's lock.
// The server does not say, so only time can tell. A search learns from run to run, and gets hasty. A
// careful run, which is a replay, must not depend on a hasty guess.

/** For a call that has never been seen to block. */
const LONG_MS = 500;
/** For one that has: at least this, and a few times as long as it takes when it does not. */
const SHORT_MS = 5;
const MARGIN = 4;
/** When nothing else can run: before the clock moves, since whoever blocks the call may be asleep. */
const CLOCK_MS = 2000;
/** And when the clock has nowhere to go, before the call is taken to be stuck for good. */
const STUCK_MS = 10_000;

/** What has been seen of calls that are alike. */
interface Habits {
  usualMs: number | undefined;
  blocks: boolean;
  outlastsClock: boolean;
  sticks: boolean;
}

export class Timeouts {
  private caution = 1;
  private readonly habits = new Map<string, Habits>();

  /** How long to wait for these calls while something else could run. */
  with(calls: string[], isReplay: boolean): number {
    const each = calls.map((call) => {
      const { blocks, usualMs = 0 } = this.of(call);
      return isReplay || !blocks ? LONG_MS : this.caution * Math.max(SHORT_MS, MARGIN * usualMs);
    });
    return Math.min(LONG_MS, Math.max(...each));
  }

  /** How long to wait for them when nothing else can run. */
  atRest(calls: string[], isReplay: boolean, hasTimers: boolean): number {
    const all = calls.map((call) => this.of(call));
    if (!hasTimers) return all.every(({ sticks }) => sticks) ? CLOCK_MS : STUCK_MS;
    return all.every(({ outlastsClock }) => outlastsClock) ? this.with(calls, isReplay) : CLOCK_MS;
  }

  /** A hasty guess may have been wrong. After a few of these, none is hasty. */
  doubt(): void {
    this.caution *= 4;
  }

  finished(call: string, ms: number): void {
    const habits = this.of(call);
    habits.usualMs = 0.8 * (habits.usualMs ?? ms) + 0.2 * ms;
  }

  learn(calls: string[], habit: "blocks" | "outlastsClock" | "sticks"): void {
    for (const call of calls) this.of(call)[habit] = true;
  }

  /** Calls are alike if they differ only in their numbers and quoted values. */
  private of(call: string): Habits {
    const key = call.replace(/'[^']*'|[\da-f-]*\d[\da-f-]*/g, "");
    const fresh = { usualMs: undefined, blocks: false, outlastsClock: false, sticks: false };
    if (!this.habits.has(key)) this.habits.set(key, fresh);
    return this.habits.get(key)!;
  }
}
