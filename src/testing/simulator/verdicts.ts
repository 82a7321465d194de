// The wording of the failures that the simulator itself detects.

import type { Goroutine } from "../../trace/recorder.js";
import { type Failure, listed, title } from "../report.js";

const CURE = "Use sleep() or after() in place of setTimeout, and wrap real I/O in external().";

export function deadlock(blocked: number): Failure {
  const summary =
    blocked > 0
      ? "the program has not returned, and no goroutine can go on"
      : "the program awaits a plain promise, such as a timer or I/O outside external()";
  return { kind: "deadlock", summary };
}

export function leak(blocked: number): Failure {
  const waits = blocked === 1 ? "1 wait is" : `${blocked} waits are`;
  return {
    kind: "leak",
    summary: `the program returned, but ${waits} still blocked`,
    advice: [
      'End each one before returning: close its channel, cancel its context or wait for it.\nIf it is meant to stay, pass { leaks: "ignore" }.',
    ],
  };
}

export function livelock(steps: number): Failure {
  return {
    kind: "livelock",
    summary: `the program is still running after ${steps} steps`,
    advice: [
      "Look for a loop that never ends. The clock stands still while any goroutine can run,\nso polling for a timer never ends either. If the run is just long, raise maxSteps.",
    ],
  };
}

export function unseenWork(): Failure {
  return {
    kind: "nondeterminism",
    summary:
      "the program waits for a plain setTimeout or real I/O, which the simulation cannot see",
  };
}

export function unrepeatable(summary: string, original: Failure | undefined): Failure {
  return {
    kind: "nondeterminism",
    summary: `the program does not replay the same way: ${summary}`,
    cause: original?.cause,
    details: original && `  The failure was ${original.kind}: ${original.summary}`,
    advice: [
      "Something besides the schedule steers it. Look for Math.random(), Date.now() (use now()),\nstate that one run leaves for the next, and setTimeout or I/O outside external().",
    ],
  };
}

/** Real timers and I/O can be the cause of any failure, so a report says what is known of them. */
export function withRealWork(failure: Failure, work: string[], adrift: Goroutine[]): Failure {
  const suspects = listed(adrift, ({ id, name, site }) => {
    const started = site?.place ? `\n      started at ${site.place}` : "";
    return `  ${title(id, name)} awaits a promise that is not one of gochan's${started}`;
  });
  let advice = "";
  if (work.length > 0) {
    advice = `The program began real work that has not finished (${work.join(", ")}).\n${CURE}`;
  } else if (suspects || failure.kind === "deadlock") {
    advice = `If a real timer or I/O was meant to end a wait, the simulation cannot see it.\n${CURE}`;
  }
  return { ...failure, details: suspects, advice: [...(failure.advice ?? []), advice] };
}
