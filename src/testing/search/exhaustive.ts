import type { Chooser } from "../simulator/core/choices.js";
import { following } from "../simulator/core/schedule.js";
import type { Path, Strategy } from "./strategy.js";

/** How many choices the runs that wait their turn may hold in all. */
const MOST_KEPT = 500_000;

/** A run whose later choices have yet to be varied, and the last variation that was tried. */
interface Parent extends Path {
  at: number;
  choice: number;
}

/**
 * Every schedule, once. Each is an earlier run with one later choice changed from 0, and they come
 * breadth first: those with one choice that is not 0, then those with two. Most
 * bugs need few, and depth first would spend its runs reordering the program's last steps. Only when
 * the queue is full does a run go to its front, which bounds the memory.
 */
export function* exhaustive(adapt = (chooser: Chooser) => chooser): Strategy {
  const chooserFor = (prefix: number[]) => adapt({ ...following(prefix), isAudited: true });
  const first = yield chooserFor([]);
  let front: Parent[] = [{ ...first, at: 0, choice: 0 }];
  let back: Parent[] = [];
  let kept = first.widths.length;

  for (let parent; (parent = front.at(-1));) {
    const { choices, widths, at } = parent;
    if (at === widths.length) {
      kept -= front.pop()!.widths.length;
      if (front.length === 0) [front, back] = [back.reverse(), []];
    } else if (++parent.choice >= widths[at]!) {
      [parent.at, parent.choice] = [at + 1, 0];
    } else {
      const path = yield chooserFor([...choices.slice(0, at), parent.choice]);
      if (widths.some((width, i) => i <= at && width !== path.widths[i])) return "diverged";
      if (path.widths.length === at + 1) continue;
      kept += path.widths.length;
      (kept > MOST_KEPT ? front : back).push({ ...path, at: at + 1, choice: 0 });
    }
  }
  return "complete";
}
