// Virtual time, as the rules use it: to make a dependency slow, and to catch an answer that dawdles.

import { gosched, now, sleep } from "gochan";
import { choose, settle } from "gochan/testing";
import { expectThat } from "./expect.js";

/** How long a rule keeps watching once the answer says that it has finished. */
const AFTERWARDS = 10_000;
const MOST_HOPS = 12;

/** Takes `ms`. Even with 0, any other goroutine may run meanwhile. */
export function pause(ms: number): Promise<void> {
  return ms === 0 ? gosched() : sleep(ms);
}

/** Does `act` in this very statement, or a microtask later, or once the others have had a turn. */
export async function atAnyMoment(act: () => void): Promise<void> {
  const moment = choose(3);
  if (moment > 0) await (moment === 1 ? undefined : gosched());
  act();
}

/** Does `act` between any two of the microtasks that follow, such as those in which a lock changes hands. */
export function withinMicrotasks(act: () => void): void {
  const hop = (left: number) => queueMicrotask(() => (left > 0 ? hop(left - 1) : act()));
  hop(choose(MOST_HOPS));
}

/** Like `pause`, but if that takes time, it never ends beside an answer that spins where it should block. */
export async function lull(ms: number): Promise<void> {
  if (ms > 0) await settle();
  await pause(ms);
}

/** Returns a function that gives the milliseconds since this call. */
export function stopwatch(): () => number {
  const began = now();
  return () => now() - began;
}

export function expectTime(what: string, actual: number, expected: number): void {
  expectThat(actual === expected, `${what} should come at ${expected} ms, not at ${actual} ms`);
}

/** Counts the calls that an answer makes to a function of the rule's. */
export class Calls {
  begun = 0;
  running = 0;

  constructor(private readonly name: string) {}

  async count<T>(call: () => Promise<T>): Promise<T> {
    this.begun++;
    this.running++;
    try {
      return await call();
    } finally {
      this.running--;
    }
  }

  expectNoneRunning(when: string): void {
    expectThat(this.running === 0, `a call of ${this.name} was still running when ${when}`);
  }

  async expectNoMore(after: string): Promise<void> {
    const { begun } = this;
    await sleep(AFTERWARDS);
    expectThat(this.begun === begun, `${this.name} was called again after ${after}`);
  }
}
