// The wording of a blocked wait: what it waits for, where, and who stands in its way.

import { describeWait } from "./format-trace.js";
import { laneOf, title } from "./lane.js";
import type { BlockedWait } from "./recorder.js";
import { type Deed, type Hold, holderOf, type SubjectState } from "./subject-state.js";
import { sites, type TraceEvent } from "./trace.js";

const MOST_LISTED = 12;
const MOST_HOLDS = 3;

export function whoAndWhere(event: TraceEvent): string {
  const place = sites.get(event)?.place;
  return title(event) + (place ? ` at ${place}` : "");
}

export function listed<T>(items: T[], explain: (item: T) => string): string {
  const lines = items.slice(0, MOST_LISTED).map(explain);
  if (items.length > MOST_LISTED) lines.push(`  and ${items.length - MOST_LISTED} more`);
  return lines.join("\n");
}

export function indented(first: string, ...rest: (string | false | undefined)[]): string {
  return [`  ${first}`, ...rest].filter(Boolean).join("\n      ");
}

/** @param all Every wait that is blocked. */
export function explainBlocked(wait: BlockedWait, all: BlockedWait[]): string {
  const { goroutine, event, subjects } = wait;
  const site = sites.get(event);
  const [at, caller, started] = [site?.place, site?.caller, goroutine.site?.place];
  const writer = writerAhead(wait, all);
  return indented(
    `${title(event)} is blocked: ${describeWait(event)}`,
    at && `at ${at}`,
    caller && caller !== started && `called from ${caller}`,
    writer && `it is queued behind a writer: ${whoAndWhere(writer.event)}`,
    ...(subjects.length === 1 ? explainHolds(subjects[0]!) : []),
    ...subjects
      .slice(0, MOST_HOLDS)
      .map((subject, i) => explainOutside(subject) ?? explainPartner(wait, i)),
    started && started !== at && `started at ${started}`,
  );
}

/** A reader waits for a writer that came first, even while only readers hold the lock. */
export function writerAhead(
  { event, subjects }: BlockedWait,
  all: BlockedWait[],
): BlockedWait | undefined {
  if (event.operation !== "rLock") return undefined;
  return all.find(
    (other) =>
      other.subjects[0] === subjects[0] &&
      other.event.operation === "lock" &&
      other.event.step < event.step,
  );
}

export function explainHolds(subject: SubjectState): string[] {
  const { label, holds, count } = subject;
  const lines = count > 0 ? [`the counter of ${label} is ${count}`] : [];
  for (const hold of [...holds].slice(0, MOST_HOLDS)) lines.push(explainHold(label, hold));
  if (holds.size > MOST_HOLDS) lines.push(`and ${holds.size - MOST_HOLDS} more like that`);
  return lines;
}

export function explainHold(label: string, hold: Hold): string {
  const { event, heir } = hold;
  const verbs: Record<string, string> = {
    lock: "was locked",
    rLock: "was read-locked",
    acquire: "was acquired",
    begin: "is being run",
    add: "was counted up",
  };
  const started = sites.has(event) ? undefined : hold.goroutine.site?.place;
  const who = whoAndWhere(event) + (started ? `, started at ${started}` : "");
  const taken = `${label} ${verbs[event.action]} by ${who}`;
  const { ended } = holderOf(hold);
  if (!heir) return ended ? `${taken}, which has ended` : taken;
  return `${taken} for ${title(laneOf(heir))}, which ${ended ? "ended without done()" : "has not finished"}`;
}

export function explainOutside({ label, kind, isOutside }: SubjectState): string | undefined {
  const what = kind === "timer" || kind === "ticker" ? "a real timer from" : "from";
  return isOutside ? `${label} is ${what} outside the simulation` : undefined;
}

/** Who was last on the other side of a wait's `index`th channel. */
export function partnerOf({ event, subjects }: BlockedWait, index: number): Deed | undefined {
  const { direction } = event.targets![index]!;
  return direction ? subjects[index]!.partners[direction === "send" ? "recv" : "send"] : undefined;
}

export function explainPartner(wait: BlockedWait, index: number): string | undefined {
  const { direction } = wait.event.targets![index]!;
  const { label } = wait.subjects[index]!;
  const partner = partnerOf(wait, index);
  if (!partner?.goroutine.ended) return undefined;
  return direction === "send"
    ? `the last receiver from ${label}, ${whoAndWhere(partner.event)}, has ended`
    : `the last sender on ${label}, ${whoAndWhere(partner.event)}, has ended without closing it`;
}
