import { checkFunction } from "./arguments.js";
import { nextTurn } from "./event-loop.js";
import { scheduler } from "./scheduler.js";
import { WaitQueue } from "./wait-queue.js";
import { park, ready } from "./wait.js";

/**
 * Starts `fn` as a goroutine, never synchronously. An error that escapes it is an unhandled
 * rejection, as a panic ends a Go program.
 */
export function go(fn: () => unknown): void {
  checkFunction("fn", fn);
  spawn(fn, fn);
}

/** Starts `run`, which wraps the user's `fn`. A trace calls the goroutine by `fn`'s name. */
export function spawn(run: () => unknown, fn: () => unknown): void {
  if (scheduler) scheduler.start(run, fn.name);
  else startOnEventLoop(run);
}

export function startOnEventLoop(run: () => unknown): void {
  void ready().then(() => detach(run()));
}

/**
 * A promise that nobody holds reports its own rejection, and chaining to it would cost a blocked
 * goroutine a tenth more memory. Any other thenable has to be followed.
 */
function detach(result: unknown): unknown {
  return result instanceof Promise ? undefined : result;
}

const yielded = /* @__PURE__ */ new WaitQueue(undefined);

/** Lets other goroutines run, and timers and I/O too. */
export function gosched(): Promise<void> {
  scheduler?.record("yield");
  if (scheduler?.clock.virtual) return ready(); // a simulation may switch at any operation
  if (!yielded.first) nextTurn(() => yielded.wakeAll());
  return park("gosched", yielded, undefined);
}
