import { wrong } from "../runtime/arguments.js";
import type { CallSite } from "./call-site.js";
import type { Lane } from "./lane.js";

declare const traceBrand: unique symbol;

/**
 * What a run did, step by step. Read it with `formatTrace`, `toMermaid` or `toHtml`.
 *
 * @group Reports and traces
 */
export interface Trace {
  /** @hidden */
  readonly [traceBrand]: true;
}

/** One thing that happened. It is plain data, so equal runs have deeply equal traces. */
export interface TraceEvent extends Lane {
  /** Counts from 1. */
  readonly step: number;
  /** Milliseconds since the run began. */
  readonly time: number;
  readonly action: string;
  /** The channel or lock. */
  subject?: string;
  /** A channel's capacity. */
  cap?: number;
  /** The value, as short text. For "go", the new goroutine's name. */
  value?: string;
  /** For "go": the new goroutine. */
  child?: number;
  /** For "block": the operation, and what it waits for. */
  operation?: string;
  targets?: Target[];
  /** For "recv": the step that sent the value. */
  from?: number;
  /** The "block" step whose wait this ends. */
  ends?: number;
  /** For "resume": the step at which the fake or the I/O began. */
  since?: number;
}

export interface Target {
  readonly subject: string;
  /** For a select case: which way it goes. */
  readonly direction: "send" | "recv" | "";
}

export interface TraceData {
  readonly events: readonly TraceEvent[];
  /** The first line of the report, if the run failed. */
  readonly failure: string | undefined;
  /** The waits that never ended are the failure, and not just cut short by it. */
  readonly stuck: boolean;
}

/** Kept beside the events, because a place is worked out only if somebody asks for it. */
export const sites = /* @__PURE__ */ new WeakMap<TraceEvent, CallSite>();

export function seal(data: TraceData): Trace {
  return data as unknown as Trace;
}

export function open(trace: Trace): TraceData {
  const data = trace as unknown as TraceData | undefined;
  if (Array.isArray(data?.events)) return data;
  throw wrong("trace", "the trace of a Run or a SimulationError", trace);
}

/** The "block" events whose waits never ended. */
export function unfinishedWaits(events: readonly TraceEvent[]): TraceEvent[] {
  const ended = new Set(events.map((event) => event.ends));
  return events.filter((event) => event.action === "block" && !ended.has(event.step));
}

/** The send whose value `event` received, if it is among `events`, which are consecutive steps. */
export function sendOf(event: TraceEvent, events: readonly TraceEvent[]): TraceEvent | undefined {
  return event.from === undefined ? undefined : events[event.from - events[0]!.step];
}
