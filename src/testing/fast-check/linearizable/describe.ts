// A history as a table, and a mismatch as a sentence.

import { stringify } from "fast-check";
import { oneLine, shorten } from "../../../trace/preview.js";
import { callsOf, type History, type Operation, type Outcome } from "./history.js";
import type { Mismatch } from "./linearize.js";
import type { Call } from "./scenario.js";

const WIDEST_CELL = 44;

const show = (value: unknown) => oneLine(stringify(value));

export function showCalls(calls: readonly Call[]): string {
  return calls
    .map(({ method, args }) => `${oneLine(method)}(${args.map(show).join(", ")})`)
    .join(", ");
}

const named = (...operations: Operation[]) => showCalls(callsOf(operations));

/** Such as "gave 1", or in the present tense "gives 1". */
export function showOutcome(outcome: Outcome, tense: "past" | "present"): string {
  const isPast = tense === "past";
  if (outcome === "blocked") return isPast ? "stayed blocked" : "blocks";
  if ("gave" in outcome) {
    return `${isPast ? "gave" : "gives"} ${show(outcome.gave)}`;
  }
  const thrown = "error" in outcome ? oneLine(outcome.error) : show(outcome.threw);
  return `${isPast ? "threw" : "throws"} ${thrown}`;
}

/** A column a caller, and time runs down. A call takes two rows if anything happened during it. */
export function table(history: History): string {
  const callers = [...new Set(history.map(({ caller }) => caller))].sort();
  if (callers.at(-1) === "main") callers.unshift(callers.pop()!);
  const events = history.flatMap((operation) => {
    const { began, returned, outcome } = operation;
    const call = shorten(named(operation), WIDEST_CELL);
    const result = shorten(showOutcome(outcome, "past"), WIDEST_CELL);
    const end =
      outcome === "blocked" ? "had not returned" : result.replace(/^gave undefined$/, "returned");
    if (returned === began + 1) return [{ time: began, operation, text: `${call} ${end}` }];
    const afterAll = 2 * history.length + began;
    return [
      { time: began, operation, text: `${call} began` },
      { time: Math.min(returned, afterAll), operation, text: `${call} ${end}` },
    ];
  });
  events.sort((a, b) => a.time - b.time);
  const rows = events.map(({ operation, text }) =>
    callers.map((caller) => (caller === operation.caller ? text : "")),
  );
  const widths = callers.map((caller, i) =>
    Math.max(caller.length, ...rows.map((row) => row[i]!.length)),
  );
  return [callers, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `  ${row.map((cell, i) => cell.padEnd(widths[i]!)).join(" | ")}`.trimEnd())
    .join("\n");
}

export function whyNot({ order, operation, expected }: Mismatch): string {
  const { began, returned, outcome } = operation;
  const earlier = order.filter((other) => other.returned < began || returned === Infinity);
  const meanwhile = order.filter((other) => !earlier.includes(other));
  const when = [
    earlier.length > 0 && ` after ${listed(earlier)} had returned`,
    meanwhile.length > 0 && ` while ${listed(meanwhile)} ran`,
  ];
  const happened = showOutcome(outcome, "past") + when.filter(Boolean).join(", and");
  const nearest =
    order.length > 0 ? `In the order ${named(...order, operation)}, it` : "As the first call, it";
  return `${named(operation)} ${happened}.\n${nearest} ${showOutcome(expected, "present")}.`;
}

function listed(operations: History): string {
  const last = named(operations.at(-1)!);
  return operations.length > 1 ? `${named(...operations.slice(0, -1))} and ${last}` : last;
}
