// However many waits share a signal, it gets one listener, and loses it with the last of them.
// A listener each would trip Node's leak warning at eleven, and cost more the more there are.

const watchers = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `callback` when `signal` aborts. Returns the function that stops watching. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const callbacks = watchers.get(signal) ?? new Set();
  if (callbacks.size === 0) {
    watchers.set(signal, callbacks);
    signal.addEventListener("abort", notify);
  }
  callbacks.add(callback);
  return () => {
    if (callbacks.delete(callback) && callbacks.size === 0) {
      signal.removeEventListener("abort", notify);
    }
  };
}

function notify(this: AbortSignal): void {
  for (const callback of watchers.get(this)!) callback();
}
