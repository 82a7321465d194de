// The picture's rows: one for each step, and then one for each wait that never ended.

import { describeEvent, describeWait, fileAndLine } from "../format-trace.js";
import type { TraceEvent } from "../trace.js";

const MOST_UNFINISHED = 50;

export interface Row {
  readonly event: TraceEvent;
  /** Its CSS class. */
  readonly kind: string;
  /** What the goroutine did. */
  readonly words: string;
  readonly when: string;
  /** The `file:line`, or nothing. */
  readonly at: string;
}

const KINDS: Record<string, string> = {
  send: "data",
  recv: "data",
  tick: "data",
  close: "close",
  "recv closed": "close",
  panic: "bad",
  fail: "bad",
};

export function stepRows(events: readonly TraceEvent[]): Row[] {
  return events.map((event) => ({
    event,
    kind: KINDS[event.action] ?? "plain",
    words: describeEvent(event),
    when: `Step ${event.step} of ${events.at(-1)!.step}, at ${event.time} ms`,
    at: fileAndLine(event),
  }));
}

/** The likeliest cause comes first: main, and whoever waits for a group, mostly wait for the others. */
export function unfinishedRows(waits: readonly TraceEvent[], stuck: boolean): Row[] {
  const rank = ({ operation, goroutine }: TraceEvent) =>
    operation === "wait" ? 2 : goroutine === 1 ? 1 : 0;
  return [...waits]
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MOST_UNFINISHED)
    .map((event) => ({
      event,
      kind: stuck ? "stuck" : "waiting",
      words: `${stuck ? "is stuck" : "is still waiting"}: ${describeWait(event)}`,
      when: `Since step ${event.step}, at ${event.time} ms`,
      at: fileAndLine(event),
    }));
}

/** The row to open on: the cause of a failure if it has a row, and otherwise the last step. */
export function openingRow(rows: readonly Row[], steps: number, failed: boolean): number {
  if (rows[steps]?.kind === "stuck") return steps;
  const lastOf = (action: string) => rows.map(({ event }) => event.action).lastIndexOf(action);
  const thrown = failed ? lastOf("fail") : -1;
  if (thrown < 0) return steps - 1;
  // A panic's own step has the line of the send or close, where the throw that follows has none.
  const panic = lastOf("panic");
  return rows[panic]?.event.goroutine === rows[thrown]!.event.goroutine ? panic : thrown;
}
