import { byLane, laneOf } from "../../../trace/lane.js";
import type { StuckAwait } from "../../report.js";
import type { Goroutines } from "../core/goroutines.js";
import type { PromiseInfo } from "./promise-info.js";

/** What is left on a plain promise: each goroutine or branch, at the user's innermost `await`. */
export function stuckAwaits(waiting: Set<PromiseInfo>, { alive, waits }: Goroutines): StuckAwait[] {
  const blocked = new Set<unknown>();
  for (const { goroutine, owner } of waits.values()) blocked.add(owner.branch ?? goroutine);
  const lanes = new Map<object, PromiseInfo[]>();
  for (const info of waiting) {
    const lane = info.branch ?? info.goroutine;
    if (!alive.has(info.goroutine) || blocked.has(lane) || info.role === "combined") continue;
    if (info.site!.isUsers && !lanes.get(lane)?.push(info)) lanes.set(lane, [info]);
  }
  const stuck = [...lanes.values()].flatMap(innermost);

  // One that only waits for its branches has nothing to add. Of one that has no places, only its start is known.
  const forked = new Set(stuck.flatMap(({ goroutine, branch }) => (branch ? goroutine : [])));
  for (const { goroutine } of waits.values()) forked.add(goroutine);
  const found: StuckAwait[] = stuck.flatMap((info) => {
    const { goroutine, branch, site, parent, step } = info;
    if (!branch && forked.has(goroutine)) return [];
    return { goroutine, branch, site, made: parent?.site, since: isLeaf(info) ? step : undefined };
  });
  for (const goroutine of alive.keys()) {
    if (!forked.has(goroutine) && !lanes.has(goroutine)) {
      found.push({ goroutine, site: goroutine.site });
    }
  }
  const lane = ({ goroutine, branch }: StuckAwait) => branch ?? laneOf(goroutine);
  return found.sort((a, b) => byLane(lane(a), lane(b)));
}

/** Whether the user awaits a promise that is not just that of another of the user's async functions. */
function isLeaf({ site, parent }: PromiseInfo): boolean {
  if (site!.isDirect && parent?.role === "declared") return true;
  if (!site!.isDirect || !parent?.maker || parent.parent || parent.role === "combined") {
    return false;
  }
  return parent.maker.authors[0] === "builtin" || parent.maker.author !== "user";
}

/** Of one lane's awaits, those that are not just waiting for another of them. */
function innermost(awaits: PromiseInfo[]): PromiseInfo[] {
  const leaves = new Map(awaits.filter(isLeaf).map((info) => [info.site!.place, info]));
  // Where it is not known who made a promise, the innermost is the first that the last job made.
  const { job } = awaits.at(-1)!;
  return leaves.size > 0 ? [...leaves.values()] : [awaits.find((info) => info.job === job)!];
}
