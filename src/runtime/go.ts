import { checkFunction } from "./arguments.js";
import { currentClock } from "./clock.js";
import { scheduler } from "./scheduler.js";
import { mayWake } from "./time-slice.js";
import { readyLater } from "./wait.js";

/**
 * Starts `fn` as a goroutine, never synchronously. An error that escapes it is an unhandled
 * rejection, as a panic ends a Go program.
 *
 * @example
 * ```ts
 * import { Chan, go } from "gochan";
 *
 * const answer = new Chan<number>();
 * go(() => answer.send(6 * 7));
 * console.log(await answer.recv());
 * ```
 * ```text
 * [ 42, true ]
 * ```
 *
 * @group Goroutines and options
 */
export function go(fn: () => unknown): void {
  checkFunction("fn", fn);
  spawn(fn, fn);
}

/** Starts `run`, which wraps the user's `fn`. A trace calls the goroutine by `fn`'s name. */
export function spawn(run: () => unknown, fn: (...args: never[]) => unknown): void {
  if (scheduler) scheduler.start(run, fn.name, fn);
  else startOnEventLoop(run);
}

/** Returns the function that starts `fn`, in the `AsyncLocalStorage` context that this call has. */
export function goLater(fn: () => unknown): () => void {
  let start!: () => void;
  void new Promise<void>((resolve) => (start = resolve)).then(() => spawn(fn, fn));
  return start;
}

// Letting several starts share a promise makes a large fan-in much quicker. But then several slow
// goroutines run in a turn, although the first has spent the slice.
export function startOnEventLoop(run: () => unknown): void {
  void (mayWake() ? Promise.resolve() : readyLater()).then(() => detach(run()));
}

/**
 * A promise that nobody holds reports its own rejection, and chaining to it would cost a blocked
 * goroutine a tenth more memory. Any other thenable has to be followed.
 */
function detach(result: unknown): unknown {
  return result instanceof Promise ? undefined : result;
}

/**
 * Lets other goroutines run, and timers and I/O too.
 *
 * @group Goroutines and options
 */
export function gosched(): Promise<void> {
  scheduler?.record("yield");
  return currentClock().giveWay();
}
