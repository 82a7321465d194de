// The scheduler of a live program that is being looked at. It decides everything as if there were no
// scheduler, and tells its witnesses: one for all the watches, and one for all the monitors. It is
// installed only while it has any. A simulation takes the seam for each step, so they never hear of one.

import { startOnEventLoop } from "../runtime/go.js";
import { hostClock } from "../runtime/host-clock.js";
import { chooseAtRandom, installPassive, type Scheduler } from "../runtime/scheduler.js";
import { resumeFairly } from "../runtime/time-slice.js";

/** Hears what the seam hears, and resumes nobody. */
export interface Witness extends Pick<Scheduler, "block" | "wake" | "record"> {
  /** A goroutine is being started. Returns what to run in place of `fn`. */
  adopt(fn: () => unknown, name: string, given: () => unknown): () => unknown;
}

let witnesses: readonly Witness[] = [];

const observer: Scheduler = {
  isPassive: true,
  clock: hostClock,
  choose: chooseAtRandom,
  touch() {},

  start(fn, name, given) {
    for (const witness of witnesses) fn = witness.adopt(fn, name, given);
    startOnEventLoop(fn);
  },

  block(wait) {
    for (const witness of witnesses) witness.block(wait);
  },

  wake(wait) {
    if (wait.scheduler && wait.scheduler !== observer) return wait.scheduler.wake(wait);
    for (const witness of witnesses) witness.wake(wait);
    resumeFairly(wait);
  },

  record(action, subject, value, by) {
    for (const witness of witnesses) witness.record(action, subject, value, by);
  },
};

export function summon(witness: Witness): void {
  if (!witnesses.includes(witness)) witnesses = [...witnesses, witness];
  installPassive(observer);
}

export function dismiss(witness: Witness): void {
  witnesses = witnesses.filter((other) => other !== witness);
  if (witnesses.length === 0) installPassive(undefined);
}
