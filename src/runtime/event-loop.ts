// A way to reach the next turn of the real event loop, even while a test has faked the timers.

import { isFakeTimer, requestsAreIsolated } from "./host.js";

type Way = (callback: () => void) => unknown;

/** Best first. The last is no turn at all, but it is better to be unfair than stuck. */
const ways: (Way | undefined)[] = [
  globalThis.setImmediate,
  requestsAreIsolated ? undefined : postToSelf,
  globalThis.setTimeout,
  (callback) => Promise.resolve().then(callback),
];

export function nextTurn(callback: () => void): void {
  // A way may be missing, fake, or a stub that throws, as in Next.js's edge runtime.
  for (; ; ways.shift()) {
    const way = ways[0];
    try {
      if (way && !isFakeTimer(way)) return void way(callback);
    } catch (error) {
      if (error instanceof RangeError) throw error; // the stack is full, and the way is good
    }
  }
}

/** Whether `nextTurn` has any real way left. */
export function hasTurns(): boolean {
  nextTurn(() => {});
  return ways.length > 1;
}

const posted: (() => void)[] = [];
let post: () => void;

// Browsers delay a nested setTimeout(0) by 4 ms, and a message not at all. The ports are closed
// when idle: an open one holds the process, and Node drains a busy one without running its timers.
function postToSelf(callback: () => void): void {
  if (posted.length === 0) {
    const { port1, port2 } = new MessageChannel();
    post = () => port2.postMessage(0);
    (port1 as unknown as { onmessage(): void }).onmessage = () => {
      const next = posted.shift()!;
      if (posted.length === 0) port1.close();
      next();
    };
  }
  posted.push(callback);
  post();
}
