// An abort is atomic, however many signals and contexts it reaches. It makes three passes:
//
// 1. Withdraw: every context that it reaches is cancelled, and every wait leaves its queues.
// 2. Follow up: a lock goes to the next in line, a source is released.
// 3. Tell: the signals of the cancelled contexts fire their listeners.
//
// Users' code runs only in the last two, and so never sees an abort half done.

import { node } from "./host.js";

interface Watcher {
  withdraw(reason: unknown): void;
  followUp: (() => void) | undefined;
}

interface Watchers extends Set<Watcher> {
  unlisten?: () => void;
}

/** One listener serves them all. One each would trip Node's leak warning at eleven. */
const watchers = /* @__PURE__ */ new WeakMap<AbortSignal, Watchers>();
/** A context's signal counts as aborted from pass 1, though it only says so in pass 3. */
const reasons = /* @__PURE__ */ new WeakMap<AbortSignal, unknown>();
/** The steps of the abort that is in its first pass. The lists grow, as recursion would limit depth. */
let passes: Record<"withdraw" | "followUp" | "tell", (() => void)[]> | undefined;

export function isAborted(signal: AbortSignal): boolean {
  return signal.aborted || reasons.has(signal);
}

/** Older signals, such as jsdom 20's, have no such method. */
export function throwIfAborted(signal: AbortSignal): void {
  if (isAborted(signal)) throw reasonOf(signal);
}

export function reasonOf(signal: AbortSignal): unknown {
  const reason: unknown = reasons.get(signal) ?? signal.reason;
  return reason === undefined ? new DOMException("aborted", "AbortError") : reason;
}

/**
 * Watches a signal that has not aborted, and returns the function that stops watching. `withdraw`
 * runs in pass 1: it must call no user's code, and must not read the reason from the signal.
 */
export function onAbort(
  signal: AbortSignal,
  withdraw: (reason: unknown) => void,
  followUp?: () => void,
): () => void {
  const watcher = { withdraw, followUp };
  const all: Watchers = watchers.get(signal) ?? new Set();
  if (all.size === 0) {
    watchers.set(signal, all);
    all.unlisten = listen(signal, () => atomically(() => withdrawAll(signal)));
  }
  all.add(watcher);
  return () => {
    if (all.delete(watcher) && all.size === 0) all.unlisten!();
  };
}

/** Runs `step` in pass 1 of the abort in progress, or else as an abort of its own. */
export function atomically(step: () => void): void {
  if (passes) return void passes.withdraw.push(step);
  const { withdraw, followUp, tell } = (passes = { withdraw: [step], followUp: [], tell: [] });
  runAll(withdraw);
  passes = undefined;
  runAll(followUp);
  runAll(tell);
}

/** Aborts a context's signal. It is called in pass 1. */
export function abort(controller: AbortController, reason: Error): void {
  reasons.set(controller.signal, reason);
  atomically(() => {
    withdrawAll(controller.signal);
    passes!.tell.push(() => controller.abort(reason));
  });
}

function withdrawAll(signal: AbortSignal): void {
  const all = watchers.get(signal);
  if (!all?.size) return;
  const reason = reasonOf(signal);
  for (const watcher of all) {
    atomically(() => {
      if (!all.delete(watcher)) return;
      if (watcher.followUp) passes!.followUp.push(watcher.followUp);
      watcher.withdraw(reason);
    });
  }
  all.unlisten!();
}

/** A step that throws is an unhandled rejection, and does not keep the others from running. */
export function runAll(steps: (() => void)[]): void {
  for (const step of steps) {
    try {
      step();
    } catch (error) {
      void Promise.reject(error);
    }
  }
}

const followers = /* @__PURE__ */ new WeakMap<AbortSignal, AbortSignal>();

/**
 * An earlier listener can call `stopImmediatePropagation()`. Node has a kind of listener that
 * resists it. Elsewhere a second signal follows the first, and has an event of its own.
 */
function listen(signal: AbortSignal, listener: () => void): () => void {
  const events = node?.getBuiltinModule?.("events");
  if (events) events.addAbortListener(signal, listener);
  else signal.addEventListener("abort", listener);

  if (!events && signal instanceof AbortSignal && !followers.has(signal)) {
    followers.set(signal, AbortSignal.any?.([signal]));
  }
  const follower = followers.get(signal);
  follower?.addEventListener("abort", listener);
  return () => {
    signal.removeEventListener("abort", listener);
    follower?.removeEventListener("abort", listener);
  };
}
