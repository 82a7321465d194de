import { monitor } from "gochan/debug";
import { onTestFinished } from "vitest";
import { idle } from "../support/idle.js";

/** A monitor that stops with the test. */
export function monitored(options?) {
  const live = monitor(options);
  onTestFinished(() => live.stop());
  return live;
}

/** Collects garbage until `isDone`. Finalizers run in a later turn, and in no set one. */
export async function collectUntil(isDone) {
  for (let round = 0; !isDone(); round++) {
    if (round === 50) throw new Error("the collector did not free it");
    await idle();
    globalThis.gc();
    await idle();
  }
}

/** The dump, without what changes from run to run or with an edit of the test. */
export const steady = (text) =>
  text.replace(/longest \d+ m?s/g, "longest T").replace(/test\/debug\/[\w.-]+:\d+/g, "HERE");

/** Where it is called, as `file:line`. */
export const here = () => /\(?(\/.*:\d+):\d+/.exec(new Error().stack.split("\n")[2])[1];
