// The searches that try schedules at random, and so can never finish.

import { type About, type Chooser, fixing, NATIVE } from "../simulator/core/choices.js";
import type { Task } from "../simulator/core/run-queue.js";
import { seeded } from "../simulator/core/schedule.js";
import { type Strategy } from "./strategy.js";

type Dice = ReturnType<typeof seeded>;

/** Makes the chooser for a run. `length` is how many choices a run of this program may have. */
type Sampler = (dice: Dice, run: number, length: number) => Chooser;

/** Among more tasks than this, ranking them at every step would make a run quadratic. */
const MOST_RANKED = 128;
const PRIORITIES = 2 ** 30;
/**
 * Strict priority would let a polling goroutine starve the rest, and look like a livelock. So a task
 * waits for no longer than the whole of the first run took, twice over, within these bounds.
 */
const LEAST_STALL = 100;
const MOST_STALL = 10_000;
/** One fake in so many is delayed. Most bugs need all to be slow, or only one. */
const DELAY_ONE_IN = [2, 1, 2, 8];
const FAIL_ONE_IN = [4, 16, 8];
const DELAYS = new Set<About>(["fake", "given", "effect", "reply"]);
/** One run in so many notes what it takes for granted. */
const AUDIT_ONE_IN = 16;

/** Every option is as likely as any other. */
const uniform: Sampler = (dice) => dice;

/** Runs the task whose `key` has the highest priority. A new key draws one at random. */
function ranking(
  dice: Dice,
  run: number,
  key: (task: Task) => number,
  ran: (task: Task, priorities: Map<number, number>) => void,
): Chooser {
  const priorities = new Map<number, number>();
  function priorityOf(task: Task): number {
    if (!priorities.has(key(task))) priorities.set(key(task), dice.pick(PRIORITIES));
    return priorities.get(key(task))!;
  }
  return {
    pick(count, about, options) {
      if (DELAYS.has(about)) {
        return Number(dice.pick(DELAY_ONE_IN[run % DELAY_ONE_IN.length]!) === 0);
      }
      if (about === "failure") {
        return dice.pick(FAIL_ONE_IN[run % FAIL_ONE_IN.length]!) === 0 ? 1 + dice.pick(2) : 0;
      }
      if (about !== "task" || count > MOST_RANKED) return dice.pick(count);
      let best = 0;
      for (let i = 1; i < count; i++) {
        if (priorityOf(options.option(i)) > priorityOf(options.option(best))) best = i;
      }
      ran(options.option(best), priorities);
      return best;
    },
  };
}

const stallOf = (length: number) => Math.min(Math.max(2 * length, LEAST_STALL), MOST_STALL);

/**
 * Probabilistic concurrency testing (Burckhardt and others, ASPLOS 2010). The goroutine with the
 * highest random priority always runs, and at a few random points it is demoted. That finds bugs which
 * need one goroutine to stall for long, as uniform choices almost never let it.
 */
const priorities: Sampler = (dice, run, length) => {
  const demotions = Array.from({ length: run % 3 }, () => 1 + dice.pick(length));
  let position = 0;
  return ranking(
    dice,
    run,
    ({ strand }) => strand,
    ({ strand }, priorities) => {
      if (demotions.includes(++position) || position % stallOf(length) === 0) {
        priorities.set(strand, -position);
      }
    },
  );
};

/**
 * Partial-order sampling (Yuan and others, CAV 2018), in its basic form: each task has a random
 * priority of its own. One that draws low waits through many steps of the others, at any point of the
 * run. The full form draws again for tasks that race, but a race on a plain variable cannot be seen.
 */
const partialOrder: Sampler = (dice, run, length) => {
  let position = 0;
  return ranking(
    dice,
    run,
    ({ id }) => id,
    (_, priorities) => void (++position % stallOf(length) === 0 && priorities.clear()),
  );
};

/** The samplers take turns, after the plain run, and one in which goroutines keep the event loop's order. */
function* sample(seed: number, ...samplers: Sampler[]): Strategy {
  const dice = seeded(seed);
  const met = new Set<About>();
  const plain: Chooser = { pick: (_, about) => (met.add(about), 0), isAudited: true };
  const { choices } = yield plain;
  if (met.has("order")) yield fixing("order", NATIVE, plain);
  if ([...met].every((about) => about === "order")) return "noChoice";
  const length = Math.max(choices.length, 1);
  for (let run = 0; ; run++) {
    const isAudited = run % AUDIT_ONE_IN === 0;
    for (const sampler of samplers) yield { ...sampler(dice, run, length), isAudited };
  }
}

export const random = (seed: number) => sample(seed, uniform);
export const pct = (seed: number) => sample(seed, priorities);
/** Each of the three finds bugs that the others need very many runs for. */
export const mixed = (seed: number) => sample(seed, uniform, priorities, partialOrder);
