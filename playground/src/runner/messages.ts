import type { FailureKind } from "gochan/testing";
import type { Order } from "../order.js";

/** What the learner's code is called in reports. */
export const FILE = "program.ts";

/** The line of a `file:line`, if the file is the learner's. */
export function lineOf(place: string | undefined): number | undefined {
  return place?.startsWith(`${FILE}:`) ? parseInt(place.slice(FILE.length + 1)) : undefined;
}

export interface Request {
  /** "pause" follows the order's schedule, and stops at the next choice. */
  action: "run" | "find" | "check" | "pause";
  code: string;
  exercise: string | undefined;
  /** The exported function, or the exercise's case, to run. If there is none such, the first. */
  entry: string;
  order: Order;
}

/** A few words to show at the end of a line in the editor. */
export interface Note {
  line: number;
  text: string;
}

export interface Response {
  tone: "passed" | "failed" | "paused";
  status: string;
  output: string;
  notes: Note[];
  /** What could be run, and what was. */
  entries?: { names: string[]; chosen: string };
  /** A page from `toHtml`. */
  picture?: string;
  /** What replays the picture, if a search or the learner chose it. */
  order?: Order;
  /** For a run that failed: how. */
  failure?: FailureKind;
  /** For an answer that passed its check. */
  grade?: "proved" | "sampled";
  /** For a pause: option i is taken by adding i to the schedule. */
  options?: string[];
}

export function refusal(status: string, notes: Note[] = []): Response {
  return { tone: "failed", status, output: "", notes };
}
