// What gochan stores in a BullMQ job: its data, and its return value. Each carries the format's
// number. docs/queues.md specifies them, and test/bullmq/format-1.json pins them.

import { toError } from "../split/to-error.js";
import { DeadlineExceededError } from "../sync/index.js";
import { decode } from "./decode.js";
import { encode, encodeThrown } from "./encode.js";
import type { Json } from "./tags.js";

const FORMAT = 1;
/** Half of the longest string that Node or Redis takes. Redis hangs up on a longer one. */
const LARGEST = 256 * 2 ** 20;
/** Callers look for these words, from workers of any release. */
const NO_FORMAT = "has no gochan format number";

export const JOB_NAME = "gochan";
/** The event by which a worker tells that a job has run out of time, though it may run on. */
export const TIMED_OUT = "gochan-timed-out";
/** The name of a worker that keeps its jobs' time. BullMQ writes it on a job as the worker takes that. */
export const TIMEKEEPER = "gochan-timekeeper";
/** The return value of a job whose outcome is the last line of its log. */
export const LOGGED: Json = { gochan: FORMAT, logged: true };

export type Outcome = { readonly result: unknown } | { readonly thrown: unknown };

export interface Stored {
  readonly json: Json;
  readonly bytes: number;
}

/** A worker that does not know of timeouts ignores this one, and then the caller keeps to it. */
export function writeJob(job: unknown, timeout = Infinity): Stored {
  return stored("job", encode(job, "job"), timeout < Infinity ? { timeout } : undefined);
}

export function writeResult(result: unknown): Stored {
  return stored("result", encode(result, "result"));
}

export function writeThrown(thrown: unknown): Stored {
  return stored("thrown", encodeThrown(thrown));
}

export function writeTimedOut(timeout: number): Stored {
  return stored("timedOut", timeout);
}

export function readJob(json: unknown): { input: unknown; timeout: number } {
  const record = opened(json, "job");
  const timeout = typeof record.timeout === "number" ? record.timeout : Infinity;
  return { input: field(record, "job"), timeout };
}

/** Whether a worker failed a job because it had no data, as happens when Redis has evicted that. */
export function wasEmpty(failedReason: string): boolean {
  return failedReason.includes(NO_FORMAT);
}

/** An outcome that cannot be read is itself a failure. */
export function readOutcome(json: unknown): Outcome | "logged" {
  try {
    const record = opened(json, "outcome");
    if (record.logged === true) return "logged";
    if ("timedOut" in record) throw new DeadlineExceededError(Number(record.timedOut));
    if ("thrown" in record) return { thrown: field(record, "thrown") };
    return { result: field(record, "result") };
  } catch (thrown) {
    return { thrown };
  }
}

function stored(key: string, value: Json, more?: Record<string, Json>): Stored {
  const json = { gochan: FORMAT, [key]: value, ...more };
  const bytes = Buffer.byteLength(JSON.stringify(json));
  if (bytes > LARGEST) {
    throw new RangeError(`${key} takes ${bytes} bytes as JSON; a queue carries at most ${LARGEST}`);
  }
  return { json, bytes };
}

function opened(json: unknown, what: string): Record<string, Json> {
  const record = Object(json) as Record<string, Json>;
  if (record.gochan === FORMAT) return record;
  throw new Error(
    record.gochan === undefined
      ? `this ${what} ${NO_FORMAT}; only QueuePool and serve may use its queue`
      : `this ${what} is in gochan's format ${JSON.stringify(record.gochan)}, and the release ` +
          `that got it reads only format ${FORMAT}; upgrade gochan there`,
  );
}

function field(record: Record<string, Json>, key: string): unknown {
  try {
    if (!(key in record)) throw new Error("it is missing");
    return decode(record[key]!);
  } catch (cause) {
    throw new Error(`the stored "${key}" cannot be read: ${toError(cause).message}`, { cause });
  }
}
