import { PanicError } from "../runtime/panic.js";
import { type CallSite, placeOfError } from "../trace/call-site.js";
import { heldError } from "../trace/causes.js";
import { explainBlocked, indented, listed, whoAndWhere } from "../trace/explain.js";
import { type Lane, laneOf, title } from "../trace/lane.js";
import { lastSteps } from "../trace/last-steps.js";
import { describeThrown } from "../trace/preview.js";
import type { Goroutine, Recorder } from "../trace/recorder.js";
import { seal, sites } from "../trace/trace.js";
import { type Blocked, type FailureKind, SimulationError } from "./simulation-error.js";
import type { Schedule } from "./simulator/core/schedule.js";

/** A goroutine that waits for a promise that is not one of gochan's. */
export interface StuckAwait {
  readonly goroutine: Goroutine;
  readonly branch?: Lane | undefined;
  readonly site: CallSite | undefined;
  /** Where that promise was made. */
  readonly made?: CallSite | undefined;
  /** The step in which it began, if it is known not to be waiting for the program's other awaits. */
  readonly since?: number | undefined;
}

export interface Failure {
  readonly kind: FailureKind;
  /** The rest of the first line, after the kind. */
  readonly summary: string;
  /** The second line. */
  readonly explanation?: string | undefined;
  readonly cause?: unknown;
  readonly stuckAwaits?: StuckAwait[] | undefined;
  /** The stuck awaits are the failure, and do not just follow from it. */
  readonly blamesAwaits?: boolean;
  /** The run was stopped in the middle of a step, which takes long to reach. */
  readonly isCutOff?: boolean;
  /** What the failure needs of the schedule. */
  readonly conditions?: string;
  /** What to do about it, in paragraphs. */
  readonly advice?: readonly string[];
}

const MOST_HEADLINES = 4;

/** The failure of a goroutine that threw. */
export function thrownBy(goroutine: Goroutine, cause: unknown, prefix = ""): Failure {
  const who = prefix + title(laneOf(goroutine));
  if (cause instanceof PanicError) {
    return { kind: "panic", summary: `${cause.message}, in ${who}`, cause };
  }
  const [summary, place] = [`${who} threw ${describeThrown(cause)}`, placeOfError(cause)];
  return { kind: "error", summary, explanation: place && `at ${place}`, cause };
}

/** One step has gone on for so long that it was cut off. */
export function spinning(
  site: CallSite | undefined,
  doing = "ticks or microtasks keep queueing each other",
): Failure {
  return {
    kind: "livelock",
    summary: `${doing}, so the event loop never turns`,
    explanation: site?.place && `the loop is at ${site.place}`,
    advice: ["Look for a loop that never ends. It may only be long: then raise maxSteps."],
    isCutOff: true,
  };
}

export function unrepeatable(summary: string, original: Failure | undefined): Failure {
  return {
    kind: "nondeterminism",
    summary: `the program does not replay the same way: ${summary}`,
    cause: original?.cause,
    explanation: original && `the failure was ${original.kind}: ${original.summary}`,
    advice: [
      "Something besides the schedule steers it. Look for state that one run leaves for the next,\nrandom numbers from crypto, and real I/O.",
    ],
  };
}

export function report(
  failure: Failure,
  recorder: Recorder,
  schedule: Schedule,
  replay = "",
): SimulationError {
  const { kind, summary, explanation, stuckAwaits = [] } = failure;
  const waits = [...recorder.blocked.values()].sort((a, b) => a.goroutine.id - b.goroutine.id);
  // An assertion's long diff would bury what the failure needs, so it comes after that.
  const lines = `${kind}: ${summary}`.split("\n").filter((line) => line.trim());
  const diff = lines.length > MOST_HEADLINES && failure.conditions ? lines.splice(1) : [];
  const headline = lines.join("\n");
  const stuck = kind === "deadlock" || kind === "leak";
  const held = stuck ? heldError(recorder) : undefined;

  const paragraphs = [
    [...new Set([headline, explanation, held === summary ? undefined : held])]
      .filter(Boolean)
      .join("\n  "),
    explainPanic(recorder, failure.cause),
    failure.conditions,
    diff.join("\n"),
    listed(waits, (wait) => explainBlocked(wait, waits)),
    listed(stuckAwaits, explainStuck),
    lastSteps(recorder.events),
    ...(failure.advice ?? []),
    replay,
  ];
  const blocked: Blocked[] = waits.map(({ goroutine, event, subjects }) => ({
    goroutine: goroutine.id,
    operation: event.operation!,
    channels: subjects.map(({ label }) => label),
    at: sites.get(event)?.place,
  }));
  for (const { goroutine, site } of failure.blamesAwaits ? stuckAwaits : []) {
    blocked.push({ goroutine: goroutine.id, operation: "await", channels: [], at: site?.place });
  }
  return new SimulationError(paragraphs.filter(Boolean).join("\n\n"), {
    ...failure,
    schedule,
    trace: seal({ events: [...recorder.events], failure: headline, stuck }),
    blocked,
  });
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

function explainStuck({ goroutine, branch, site, made }: StuckAwait): string {
  const [at, caller, started] = [site?.place, site?.caller, goroutine.site?.place];
  return indented(
    `${title(branch ?? laneOf(goroutine))} awaits a promise that is not one of gochan's`,
    at && at !== started && `at ${at}`,
    made?.dependency && `for a promise from ${made.dependency}`,
    caller && caller !== started && site !== goroutine.site && `called from ${caller}`,
    started && `started at ${started}`,
  );
}
