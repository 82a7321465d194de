// What the simulator needs from the real runtime, whatever a test has faked.

import { isFakeTimer, node } from "../../../runtime/host.js";

const globals = globalThis as Partial<typeof globalThis>;

/** One of Node's modules, on any host that has them: Bun and Deno do too. */
export const builtin: NodeJS.Process["getBuiltinModule"] | undefined =
  globals.process?.getBuiltinModule;

/** Jest gives each test file a copy of `process`. Node's own modules use this one. */
export const realProcess = node?.getBuiltinModule?.("vm").runInThisContext("process") as
  NodeJS.Process | undefined;

/** Only Node tells when each promise and callback is made, and when it runs. */
export const hasHooks = realProcess !== undefined;

const genuine = <F extends object>(...candidates: (F | undefined)[]) =>
  candidates.find((candidate) => candidate && !isFakeTimer(candidate));

const timers = builtin?.("timers");
const performance = builtin?.("perf_hooks").performance;

export const real = {
  setTimeout: genuine(timers?.setTimeout, globals.setTimeout),
  clearTimeout: genuine(timers?.clearTimeout, globals.clearTimeout),
  setImmediate: genuine(timers?.setImmediate),
  /** In milliseconds. In a browser, no library fakes an event's clock. */
  now: performance ? performance.now.bind(performance) : () => new Event("").timeStamp,
};

/** Lets one party wait in real time for news from others. */
export class Bell {
  /** Nobody waits any longer. */
  isClosed = false;
  private wake: (() => void) | undefined = undefined;

  ring(): void {
    this.wake?.();
  }

  close(): void {
    this.isClosed = true;
    this.ring();
  }

  /** Waits until `isDone`, which it asks at each ring, or for `ms`. Returns whether it is done. */
  async until(isDone: () => boolean, ms: number): Promise<boolean> {
    const { setTimeout, clearTimeout } = real;
    if (!setTimeout || !clearTimeout) {
      throw new Error(
        "real I/O needs a real setTimeout, but fake timers were on when gochan/testing was imported",
      );
    }
    for (const end = real.now() + ms; !isDone();) {
      const left = end - real.now();
      if (left <= 0 || this.isClosed) return false;
      await new Promise<void>((resolve) => {
        // After a stall, Node runs timers before it reads the replies that came meanwhile.
        const expire = () => (real.setImmediate ? real.setImmediate(resolve) : resolve());
        const timeout = left < Infinity ? setTimeout(expire, Math.ceil(left)) : undefined;
        this.wake = () => (clearTimeout(timeout), resolve());
      });
    }
    return true;
  }
}
