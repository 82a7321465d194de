// The searches that try schedules at random, and so can never finish.

import type { Task } from "../simulator/run-queue.js";
import { type Chooser, seeded } from "../simulator/schedule.js";
import type { Strategy } from "./strategy.js";

type Dice = ReturnType<typeof seeded>;

/** Strict priority would let a polling goroutine starve the rest, and look like a livelock. */
const FAIR_EVERY = 100;
/** Among more tasks than this, ranking them at every step would make a run quadratic. */
const MOST_RANKED = 128;
const PRIORITIES = 2 ** 30;

/** Every option is as likely as any other. */
export function* random(seed: number): Strategy {
  const dice = seeded(seed);
  for (;;) yield dice;
}

/** Runs the task whose `key` has the highest priority. A new key draws one at random. */
function ranking(
  dice: Dice,
  key: (task: Task) => number,
  ran: (task: Task, priorities: Map<number, number>) => void,
): Chooser {
  const priorities = new Map<number, number>();
  function priorityOf(task: Task): number {
    if (!priorities.has(key(task))) priorities.set(key(task), dice.pick(PRIORITIES));
    return priorities.get(key(task))!;
  }
  return {
    pick(count, about, { queue }) {
      if (about !== "task" || count > MOST_RANKED) return dice.pick(count);
      let best = 0;
      for (let i = 1; i < count; i++) {
        if (priorityOf(queue.option(i)) > priorityOf(queue.option(best))) best = i;
      }
      ran(queue.option(best), priorities);
      return best;
    },
  };
}

/**
 * Probabilistic concurrency testing (Burckhardt and others, ASPLOS 2010). The goroutine with the
 * highest random priority always runs, and at a few random points it is demoted. That finds bugs which
 * need one goroutine to stall for long, as uniform choices almost never let it.
 */
export function* pct(seed: number): Strategy {
  const dice = seeded(seed);
  for (let run = 0, longest = 1; ; run++) {
    const demotions = Array.from({ length: run % 3 }, () => 1 + dice.pick(longest));
    let position = 0;
    yield ranking(
      dice,
      ({ strand }) => strand,
      ({ strand }, priorities) => {
        if (demotions.includes(++position) || position % FAIR_EVERY === 0) {
          priorities.set(strand, -position);
        }
      },
    );
    longest = Math.max(longest, position);
  }
}

/**
 * Partial-order sampling (Yuan and others, CAV 2018), in its basic form: each task has a random
 * priority of its own. One that draws low waits through many steps of the others, at any point of the
 * run. The full form draws again for tasks that race, but a race on a plain variable cannot be seen.
 */
function* partialOrder(seed: number): Strategy {
  const dice = seeded(seed);
  for (;;) {
    let position = 0;
    yield ranking(
      dice,
      ({ id }) => id,
      (_, priorities) => void (++position % FAIR_EVERY === 0 && priorities.clear()),
    );
  }
}

/** Each of the three finds bugs that the others need very many runs for, so they take turns. */
export function* mixed(seed: number): Strategy {
  const searches = [random(seed), pct(seed), partialOrder(seed)];
  for (;;) for (const search of searches) yield search.next().value as Chooser;
}
