// The end of a trace, for a report, without the steps that only concern the library's own workings.

import { formatEvents } from "./format-trace.js";
import { laneKey } from "./lane.js";
import { sites, type TraceEvent } from "./trace.js";

const SHOWN = 15;
/** How far back it looks. Reading a stack is slow. */
const CONSIDERED = 400;
/** A pattern does these within the user's call, to a WaitGroup or limit that the user never sees. */
const BOOKKEEPING = /^(add |acquire ErrGroup|report )/;

export function lastSteps(all: readonly TraceEvent[]): string {
  const events = all.slice(-CONSIDERED);
  const subjectsOf = ({ subject, targets = [] }: TraceEvent) =>
    subject ? [subject] : targets.map((target) => target.subject);
  const isUsers = new Set(events.filter((event) => sites.get(event)?.isUsers));
  const usersLanes = new Set([...isUsers].map(laneKey));
  const usersSubjects = new Set(
    [...isUsers].flatMap((event) =>
      BOOKKEEPING.test(`${event.action} ${event.subject}`) ? [] : subjectsOf(event),
    ),
  );

  function isShown(event: TraceEvent): boolean {
    if (usersLanes.size === 0 || ["fail", "panic", "error", "clock"].includes(event.action)) {
      return true;
    }
    const subjects = subjectsOf(event);
    if (subjects.length > 0) return subjects.some((subject) => usersSubjects.has(subject));
    return isUsers.has(event) || (event.action === "end" && usersLanes.has(laneKey(event)));
  }

  const shown = events.filter(isShown).slice(-SHOWN);
  if (shown.length === 0) return "";
  const folded = all.at(-1)!.step - shown[0]!.step + 1 - shown.length;
  const note = folded > 0 ? ` (without ${folded} inside gochan)` : "";
  return `Last steps${note}:\n${formatEvents(shown).replace(/^/gm, "  ")}`;
}
