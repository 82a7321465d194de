// Which of the learner's lines a failure points at.

import type { SimulationError } from "gochan/testing";
import { FILE, lineOf, type Note } from "./messages.js";

const MOST_NOTES = 20;

/** The line at which `error` arose, be it from the parser or from a run. */
export function notesOfError(error: unknown): Note[] {
  if (!(error instanceof Error)) return [];
  const { loc } = error as { loc?: { line: number } };
  const line = loc?.line ?? lineOf(error.stack?.slice(error.stack.indexOf(`${FILE}:`)));
  return line ? [{ line, text: error.message }] : [];
}

export function notesOfFailure({ cause, blocked }: SimulationError): Note[] {
  const thrown = notesOfError(cause);
  if (thrown.length > 0) return thrown;
  return blocked.slice(0, MOST_NOTES).flatMap(({ goroutine, at }) => {
    const line = lineOf(at);
    return line ? [{ line, text: `${goroutine === 1 ? "main" : `g${goroutine}`} is blocked` }] : [];
  });
}
