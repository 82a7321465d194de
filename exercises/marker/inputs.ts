// Generated inputs. Each draw is one of the schedule's choices, so a schedule replays its input too,
// and shrinking a failure moves every draw towards the first option. Put the plainest first.

import { choose } from "gochan/testing";

/** The largest buffer that a task allows an output. The longest list is well past it. */
export const LARGEST_BUFFER = 100;
const LONG = LARGEST_BUFFER * 1.5;
/** A list repeats itself after this many draws, which keeps its schedule short. */
const PERIOD = 7;

export const HOUR = 3_600_000;

/** Values that careless code takes for "nothing", after one that it does not. */
export const AWKWARD: unknown[] = ["x", 0, undefined, "", null, false, NaN];

export const oneOf = <T>(...options: T[]): T => options[choose(options.length)]!;

export const anyValue = () => oneOf(...AWKWARD);

/** Mostly small. */
export const anySize = (most = LONG) => Math.min(oneOf(0, 1, 2, 3, 4, 5, 7, 12, 20, LONG), most);

/** How long something takes, for `pause`. No answer gets by with a timeout of its own, or by polling. */
export const anyDelay = () => oneOf(0, 10, HOUR);

/** How a `source` delivers: with a pause between its sends, or from a buffer that is full already. */
export const anyFeed = (sendEvery: number) =>
  oneOf<{ sendEvery?: number }>({}, { sendEvery }, { sendEvery });

export function listOf<T>(draw: () => T, length = anySize()): T[] {
  const drawn = Array.from({ length: Math.min(length, PERIOD) }, () => draw());
  return Array.from({ length }, (_, i) => drawn[i % PERIOD]!);
}
