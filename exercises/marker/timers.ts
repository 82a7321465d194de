import { sleep } from "gochan";
import { expectThat } from "./expect.js";

/** A sleep or timer that ends by itself within this many ms is no leak. */
export const GRACE = 60_000;

type Timer = ReturnType<typeof setTimeout>;
type Callback = (...args: unknown[]) => void;

/** The platform's timers for one run of an answer. A simulation would drop any left set, unremarked. */
export class Timers {
  private readonly set = new Set<Timer>();

  readonly globals = {
    setTimeout: (callback: Callback, ms?: number, ...args: unknown[]) => {
      const timer: Timer = setTimeout(() => (this.set.delete(timer), callback(...args)), ms);
      return this.keep(timer);
    },
    setInterval: (callback: Callback, ms?: number, ...args: unknown[]) =>
      this.keep(setInterval(callback, ms, ...args)),
    clearTimeout: (timer: Timer) => (this.set.delete(timer), clearTimeout(timer)),
    clearInterval: (timer: Timer) => (this.set.delete(timer), clearInterval(timer)),
  };

  async expectNoneLeft(): Promise<void> {
    if (this.set.size > 0) await sleep(GRACE);
    expectThat(this.set.size === 0, "a timer that the answer set was never cleared");
  }

  private keep(timer: Timer): Timer {
    this.set.add(timer);
    return timer;
  }
}
