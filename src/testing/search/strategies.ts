// Ways to search the schedules. Each yields a chooser for the next run, and is told how that run went.

import { type Chooser, following, type Schedule, seeded } from "../simulator/schedule.js";

/** The choices that a run made, and how many options each had. */
interface Path {
  readonly choices: Schedule;
  readonly widths: readonly number[];
}

/** Ends only when it has covered every schedule, or has seen the program stray from an earlier run. */
export type Strategy = Generator<Chooser, "complete" | "diverged", Path>;

function* random(seed: number): Strategy {
  const chooser = seeded(seed);
  for (;;) yield chooser;
}

/** Strict priority would let a polling goroutine starve the rest, and look like a livelock. */
const DEMOTE_EVERY = 100;

/**
 * Probabilistic concurrency testing (Burckhardt and others, ASPLOS 2010). The goroutine with the
 * highest random priority always runs, and at a few random points it is demoted. That finds bugs which
 * need one goroutine to stall for long, as uniform choices almost never let it.
 */
function* pct(seed: number): Strategy {
  const dice = seeded(seed);
  for (let run = 0, longest = 1; ; run++) {
    const priorities = new Map<number, number>();
    const demotions = Array.from({ length: run % 3 }, () => 1 + dice.pick(longest));
    let position = 0;

    function priorityOf(owner: number): number {
      if (!priorities.has(owner)) priorities.set(owner, dice.pick(2 ** 30));
      return priorities.get(owner)!;
    }
    function pick(count: number, owner?: (index: number) => number): number {
      if (!owner) return dice.pick(count);
      let best = 0;
      for (let i = 1, ties = 1; i < count; i++) {
        const lead = priorityOf(owner(i)) - priorityOf(owner(best));
        if (lead > 0) [best, ties] = [i, 1];
        else if (lead === 0 && dice.pick(++ties) === 0) best = i; // one goroutine's several waits
      }
      if (demotions.includes(++position) || position % DEMOTE_EVERY === 0) {
        priorities.set(owner(best), -position);
      }
      return best;
    }

    yield { pick };
    longest = Math.max(longest, position);
  }
}

/**
 * Every schedule, once. Each is an earlier run with one later choice changed from 0, and they come
 * breadth first: those with one departure from first come, first served, then those with two. Most
 * bugs need few, and depth first would spend its runs reordering the program's last steps.
 */
function* exhaustive(): Strategy {
  const first = yield following([]);
  const queue: ((Path & { fixed: number }) | undefined)[] = [{ ...first, fixed: 0 }];

  for (const [index, parent] of queue.entries()) {
    const { choices, widths, fixed } = parent!;
    queue[index] = undefined;
    for (let at = fixed; at < widths.length; at++) {
      for (let choice = 1; choice < widths[at]!; choice++) {
        const path = yield following([...choices.slice(0, at), choice]);
        if (widths.some((width, i) => i <= at && width !== path.widths[i])) return "diverged";
        if (path.widths.length > at + 1) queue.push({ ...path, fixed: at + 1 });
      }
    }
  }
  return "complete";
}

export const strategies = { random, pct, exhaustive };
