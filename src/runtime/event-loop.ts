// A way to reach the next turn of the real event loop, even while a test has faked the timers.

const { setImmediate, setTimeout } = globalThis as Partial<typeof globalThis>;

/** vitest, Jest and Sinon mark the functions that they replace. */
export function isFake(timer: object): boolean {
  return "clock" in timer || "_isMockFunction" in timer;
}

export function nextTurn(callback: () => void): void {
  if (setImmediate && !isFake(setImmediate)) setImmediate(callback);
  else if (typeof MessageChannel === "function") postToSelf(callback);
  else if (setTimeout && !isFake(setTimeout)) setTimeout(callback);
  else void Promise.resolve().then(callback); // nothing real is left; better unfair than stuck
}

const posted: (() => void)[] = [];
let post: () => void;

// Browsers delay a nested setTimeout(0) by 4 ms, and a message not at all. The ports are closed
// when idle: an open one holds the process, and Node drains a busy one without running its timers.
function postToSelf(callback: () => void): void {
  if (posted.push(callback) === 1) {
    const { port1, port2 } = new MessageChannel();
    post = () => port2.postMessage(0);
    (port1 as unknown as { onmessage(): void }).onmessage = () => {
      const next = posted.shift()!;
      if (posted.length === 0) port1.close();
      next();
    };
  }
  post();
}
