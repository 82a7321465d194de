// Who holds a lock, permits or a WaitGroup's count, worked out from what the seam reports.

import type { Subject } from "../runtime/scheduler.js";
import type { Goroutine } from "./recorder.js";
import type { Deed, Hold, SubjectState } from "./subject-state.js";

/** Returns the hold that `deed` begins, if it begins one. */
export function noteHold(
  state: SubjectState,
  deed: Deed,
  subject: Subject,
  value: unknown,
): Hold | undefined {
  const count = value as number;
  switch (deed.event.action) {
    case "add":
    case "done": {
      const change = count - state.count;
      state.count = count;
      if (change < 0) state.give(deed.goroutine, -change);
      // A `done` seems to count up if the counting began before the recording.
      return change > 0 && deed.event.action === "add" ? promise(state, deed, change) : undefined;
    }
    case "acquire":
      if (subject.kind === "ErrGroup limit") return promise(state, deed, 1);
      return subject.permits && count ? take(state, deed, count) : undefined;
    case "lock":
    case "rLock":
    case "begin":
      return take(state, deed, 1);
    case "release":
      return void state.give(deed.goroutine, count);
    case "unlock":
    case "rUnlock":
    case "finish":
      return void state.give(deed.goroutine, 1);
    default:
      return undefined;
  }
}

/** Gives a new goroutine one of each count that its parent has promised. */
export function bequeathHolds({ promised }: Goroutine, heir: Goroutine): void {
  for (const [state, hold] of promised ?? []) {
    state.bequeath(hold, heir);
    if (hold.count <= 0) promised!.delete(state);
  }
}

function take(state: SubjectState, { goroutine, event }: Deed, count: number): Hold {
  return state.take({ goroutine, event, count });
}

/** Takes a hold for the goroutines that are about to be started. */
function promise(state: SubjectState, deed: Deed, count: number): Hold {
  const hold = take(state, deed, count);
  (deed.goroutine.promised ??= new Map()).set(state, hold);
  return hold;
}
