import type { CallSite } from "./call-site.js";
import { childOf, laneName } from "./lane.js";
import { open, sites, type Trace, type TraceEvent } from "./trace.js";

/** What a "block" event waits to do. */
export function describeWait({ operation, targets = [], value }: TraceEvent): string {
  const subject = targets[0]?.subject;
  switch (operation) {
    case "send":
      return value === undefined ? `send on ${subject}` : `send ${value} on ${subject}`;
    case "recv":
    case "recvMany":
    case "range":
      return `receive from ${subject}`;
    case "select": {
      const cases = targets
        .slice(0, 8)
        .map(
          (target) =>
            `${target.direction === "send" ? "send on" : "receive from"} ${target.subject}`,
        );
      if (targets.length > 8) cases.push(`${targets.length - 8} more`);
      return `select: ${cases.join(", or ") || "no case that can ever be ready"}`;
    }
    case "sleep":
      return `sleep ${value} ms`;
    case "wait":
    case "do":
      return `wait on ${subject}`;
    default:
      return `${operation} ${subject ?? ""}`.trim();
  }
}

/** What happened, in words whose subject is the goroutine. */
export function describeEvent(event: TraceEvent): string {
  const { action, subject, value } = event;
  const words: Record<string, string> = {
    go: `starts ${laneName(childOf(event))}`,
    end: "ends",
    fail: `throws ${value}`,
    send: `sends ${value} on ${subject}`,
    recv: `receives ${value} from ${subject}`,
    "recv closed": `sees that ${subject} is closed`,
    tick: `receives a tick from ${subject}`,
    close: `closes ${subject}`,
    panic: `panics: ${subject} is closed`,
    default: "takes the default case",
    yield: "yields",
    wake: "wakes",
    delay: "awaits a fake, which takes some time",
    call: `calls ${value}`,
    effect: `${value} takes effect`,
    reply: `gets the reply of ${value}`,
    refused: `${value} fails, with no effect`,
    lost: `the reply of ${value} is lost`,
    arrive: `${value} arrives`,
    answer: `gets the reply to ${value}`,
    request: "begins real I/O",
    resume: "goes on after an await",
    timer: "runs a timer's callback",
    immediate: "runs an immediate's callback",
    begin: `begins to run ${subject}`,
    finish: `finishes ${subject}`,
    error: `fails with ${value}`,
    report: `gets the error of ${subject}`,
    abort: "is aborted",
    clock: `moves to ${value} ms`,
    add: `counts ${subject} up to ${value}`,
    done: `counts ${subject} down to ${value}`,
    rLock: `read-locks ${subject}`,
    rUnlock: `read-unlocks ${subject}`,
  };
  if (action === "block") return `blocks: ${describeWait(event)}`;
  return words[action] ?? `${action}s ${subject}`;
}

/** Where it happened, without the folder. Empty if that is not known. */
export function fileAndLine(event: TraceEvent): string {
  return shortPlace(sites.get(event));
}

export function shortPlace(site: CallSite | undefined): string {
  return inShort(site?.place);
}

export function inShort(place: string | undefined): string {
  return place?.replace(/^.*[\\/]/, "") ?? "";
}

export function formatEvents(events: readonly TraceEvent[]): string {
  const rows = events.map((event) => [
    String(event.step),
    laneName(event),
    describeEvent(event),
    fileAndLine(event),
  ]);
  const width = (column: number) =>
    rows.reduce((most, row) => Math.max(most, row[column]!.length), 0);
  const [steps, lanes, texts] = [width(0), width(1), Math.min(width(2), 56)];
  return rows
    .map(([step, lane, text, place]) =>
      `${step!.padStart(steps)}  ${lane!.padEnd(lanes)}  ${text!.padEnd(texts)}  ${place}`.trimEnd(),
    )
    .join("\n");
}

/**
 * The trace as text: one line a step, with the goroutine, what it did, and where.
 *
 * @group Reports and traces
 */
export function formatTrace(trace: Trace): string {
  return formatEvents(open(trace).events);
}
