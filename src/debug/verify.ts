// Go's goleak: gives what is ending the time to end, and fails if anything is left.

import { readyLater } from "../runtime/wait.js";
import { dump, without } from "./dump.js";
import type { Snapshot } from "./ledger.js";
import { pause, turn } from "./real-time.js";

/** Half a second in all. They are counted, and no clock is, so a stall does not use them up. */
const PAUSES_MS = [0, 0, 1, 2, 4, 8, 16, 32, 64, 75, 100, 100, 100];

/** @param steps A number that changes whenever anything starts, blocks or is woken. */
export async function verifyNone(
  look: () => Snapshot,
  steps: () => number,
  ignore: readonly RegExp[],
): Promise<void> {
  for (let round = 0; ; round++) {
    // One that has been woken is in no wait, but may be about to block again. So those who are due
    // to resume go first, and only a round in which nothing happens can pass.
    const before = steps();
    await readyLater();
    await turn();
    const all = look();
    const snapshot = without(ignore, all);
    const isClear = snapshot.waits.length === 0 && snapshot.busy.length === 0;
    if (isClear && steps() === before) return;

    const ms = PAUSES_MS[round];
    // What is ignored may never rest.
    if (ms === undefined && isClear && all.waits.length + all.busy.length > 0) return;
    if (ms === undefined || snapshot.waits.some(({ isLost }) => isLost)) {
      throw new Error(
        `leak: ${isClear ? "code outside any goroutine keeps on waiting and waking" : dump(snapshot)}`,
      );
    }
    if (ms > 0) await pause(ms);
  }
}
