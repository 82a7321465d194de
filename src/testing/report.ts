import { PanicError } from "../runtime/panic.js";
import { describeWait, formatEvents } from "../trace/format-trace.js";
import { preview } from "../trace/preview.js";
import type { BlockedWait, Goroutine, Recorder, SubjectState } from "../trace/recorder.js";
import type { Schedule } from "./simulator/schedule.js";
import { type FailureKind, SimulationError } from "./simulation-error.js";
import { seal, sites, type TraceEvent } from "../trace/trace.js";

const LAST_STEPS = 15;
const MOST_LISTED = 12;

export interface Failure {
  readonly kind: FailureKind;
  /** The rest of the first line, after the kind. */
  readonly summary: string;
  readonly cause?: unknown;
  /** Facts that belong with the blocked goroutines. */
  readonly details?: string;
  /** What to do about it, in paragraphs. */
  readonly advice?: readonly string[];
}

export function title(id: number, name: string): string {
  if (id === 0) return "the clock";
  return name ? `goroutine ${id} (${name})` : `goroutine ${id}`;
}

/** The failure of a goroutine that threw. */
export function thrownBy({ id, name }: Goroutine, cause: unknown): Failure {
  const who = title(id, name);
  if (cause instanceof PanicError) {
    return { kind: "panic", summary: `${cause.message}, in ${who}`, cause };
  }
  const what = cause instanceof Error ? `${cause.name}: ${cause.message}` : preview(cause);
  return { kind: "error", summary: `${who} threw ${what}`, cause };
}

export function report(
  failure: Failure,
  recorder: Recorder,
  schedule: Schedule,
  replay = "",
): SimulationError {
  const blocked = [...recorder.blocked.values()].sort((a, b) => a.goroutine.id - b.goroutine.id);
  const headline = `${failure.kind}: ${failure.summary}`;
  const lastSteps = formatEvents(recorder.events.slice(-LAST_STEPS));

  const paragraphs = [
    headline,
    explainPanic(recorder, failure.cause),
    failure.details,
    listed(blocked, explainBlocked),
    lastSteps && `Last steps:\n${lastSteps.replace(/^/gm, "  ")}`,
    ...(failure.advice ?? []),
    replay,
  ];
  return new SimulationError(paragraphs.filter(Boolean).join("\n\n"), {
    ...failure,
    schedule,
    trace: seal({
      events: [...recorder.events],
      failure: headline,
      stuck: failure.kind === "deadlock" || failure.kind === "leak",
    }),
    blocked: blocked.map(({ goroutine, event, subjects }) => ({
      goroutine: goroutine.id,
      operation: event.operation!,
      channels: subjects.map(({ label }) => label),
      at: sites.get(event)?.place,
    })),
  });
}

export function listed<T>(items: T[], explain: (item: T) => string): string {
  const lines = items.slice(0, MOST_LISTED).map(explain);
  if (items.length > MOST_LISTED) lines.push(`  and ${items.length - MOST_LISTED} more`);
  return lines.join("\n");
}

function whoAndWhere(event: TraceEvent): string {
  const place = sites.get(event)?.place;
  return title(event.goroutine, event.name) + (place ? ` at ${place}` : "");
}

function explainPanic(recorder: Recorder, cause: unknown): string {
  const panic = recorder.panics.get(cause as object);
  if (!panic) return "";
  const { event, closed } = panic;
  return [
    `  ${event.subject} was closed ${closed ? `by ${whoAndWhere(closed)}` : "before the run began"}`,
    `  and the panic came in ${whoAndWhere(event)}`,
  ].join("\n");
}

function explainBlocked({ goroutine, event, subjects }: BlockedWait): string {
  const [at, started] = [sites.get(event)?.place, goroutine.site?.place];
  return [
    `  ${title(goroutine.id, goroutine.name)} is blocked: ${describeWait(event)}`,
    at && `at ${at}`,
    ...(subjects.length === 1 ? explainSubject(subjects[0]!) : []),
    started && started !== at && `started at ${started}`,
  ]
    .filter(Boolean)
    .join("\n      ");
}

function explainSubject({ label, holders, count }: SubjectState): string[] {
  if (count) return [`the counter of ${label} is ${count}`];
  return holders
    .slice(0, 3)
    .map(
      (event) =>
        `${label} was ${event.action === "rLock" ? "read-locked" : "locked"} by ${whoAndWhere(event)}`,
    );
}
