import type { Chan } from "gochan";
import { mayResume } from "../../src/runtime/time-slice.js";
import { readyLater } from "../../src/runtime/wait.js";

const { setImmediate } = globalThis;

/** Waits until every goroutine has run as far as it can without a timer or I/O. */
export async function idle() {
  do {
    await readyLater();
    await new Promise((resolve) => setImmediate(resolve));
  } while (!mayResume());
}

/** An object that shows how `promise` has settled so far. */
export function track(promise: Promise<unknown>) {
  const tracked = { state: "pending", value: undefined as unknown };
  promise.then(
    (value) => Object.assign(tracked, { state: "resolved", value }),
    (value) => Object.assign(tracked, { state: "rejected", value }),
  );
  return tracked;
}

export async function states(...tracked: { state: string }[]) {
  await idle();
  return tracked.map(({ state }) => state).join(" ");
}

/** How many operations stand in the channels' queues. */
export function parked(...chans: Chan<unknown>[]) {
  let count = 0;
  for (const queue of chans.flatMap((ch) => [ch.sendq, ch.recvq])) {
    for (let waiter = queue.first; waiter; waiter = waiter.next) count++;
  }
  return count;
}
