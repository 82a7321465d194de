import { describeEvent, describeWait } from "./format-trace.js";
import { byLane, childOf, type Lane, laneKey, laneName } from "./lane.js";
import { shorten } from "./preview.js";
import { open, sendOf, type Trace, type TraceEvent, unfinishedWaits } from "./trace.js";

/** Mermaid refuses more than 50,000 characters, and a reader gives up sooner. */
const MOST_CHARACTERS = 30_000;
const MOST_LINES = 200;
const MOST_STUCK = 10;

/** Anything that could be Mermaid's syntax or HTML becomes a character code. */
function text(raw: string): string {
  return shorten(raw, 90).replace(/[^\p{L}\p{N} _.,()…]/gu, (c) => `#${c.codePointAt(0)};`);
}

/**
 * The trace as a Mermaid sequence diagram, with an arrow for each value and a red note for each wait
 * that never ended. A long trace shows its end; `toHtml` suits it better.
 *
 * @group Reports and traces
 */
export function toMermaid(trace: Trace): string {
  const { events, failure, stuck } = open(trace);
  const lanes = new Map<string, Lane>([["g1", { goroutine: 1, name: "main" }]]);

  function participant(lane: Lane): string {
    lanes.set(laneKey(lane), lane);
    return laneKey(lane);
  }

  function line(event: TraceEvent, next: TraceEvent | undefined): string | undefined {
    // The receive that follows draws the arrow. Bookkeeping is left out.
    if (next?.from === event.step || ["add", "done", "end"].includes(event.action)) {
      return undefined;
    }
    const self = participant(event);
    if (event.child) return `${self}--)${participant(childOf(event))}: go`;
    const send = sendOf(event, events);
    if (!send) return `Note over ${self}: ${text(describeEvent(event))}`;
    return `${participant(send)}->>${self}: ${text(`${event.value} on ${event.subject}`)}`;
  }

  const ending = (stuck ? unfinishedWaits(events) : [])
    .slice(0, MOST_STUCK)
    .map((event) => `Note over ${participant(event)}: ${text(`STUCK: ${describeWait(event)}`)}`);
  if (failure) ending.push(`Note over g1: ${text(failure.split(":", 1)[0]!)}`);

  const body: string[] = [];
  let left = events.length;
  for (let size = 0; left > 0 && body.length < MOST_LINES && size < MOST_CHARACTERS; left--) {
    const known = lanes.size;
    const next = line(events[left - 1]!, events[left]);
    if (next) body.unshift(next);
    size += (next?.length ?? 0) + (lanes.size - known) * 150;
  }
  if (left > 0) body.unshift(`Note over g1: ${left} earlier steps are not shown`);

  const participants = [...lanes.values()]
    .sort(byLane)
    .map((lane) => `participant ${laneKey(lane)} as ${text(shorten(laneName(lane), 24))}`);
  const verdict = failure ? ["rect rgba(220, 38, 38, 0.25)", ...ending, "end"] : [];
  return ["sequenceDiagram", ...participants, ...body, ...verdict].join("\n  ");
}
