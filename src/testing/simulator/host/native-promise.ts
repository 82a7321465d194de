// The simulator's own use of promises, which must not show among the program's.

/** The engine's own, even if a library has replaced the global. */
export const Native = (async () => {})().constructor as PromiseConstructor;

/** `then` as it is with no simulation. A library may wrap it at any time. */
export const native = { then: Native.prototype.then };

export type Handler = ((outcome: never) => unknown) | undefined;

export let isUnseen = false;

/** No hook or getter reports the promises that `fn` makes or uses. */
export function unseen<T>(fn: () => T): T {
  const was = isUnseen;
  isUnseen = true;
  try {
    return fn();
  } finally {
    isUnseen = was;
  }
}

export function subscribe(promise: Promise<unknown>, ok: Handler, fail?: Handler) {
  return unseen(() => native.then.call(promise, ok as never, fail as never));
}

const RESOLVED = Native.resolve();

export function soon(fn: () => unknown): void {
  void subscribe(RESOLVED, fn);
}

/** Calls `fn` once `open` has been called, in the `AsyncLocalStorage` context that this call has. */
export function gate(fn: () => unknown): [result: Promise<unknown>, open: () => void] {
  let open!: () => void;
  const opened = unseen(() => new Native<void>((resolve) => (open = resolve)));
  return [subscribe(opened, fn), open];
}

/** Calls `fn`, and then `ok` or `fail` with its outcome. */
export function attempt(fn: () => unknown, ok: Handler, fail: (error: unknown) => void): void {
  try {
    const result = fn();
    void unseen(() => subscribe(Native.resolve(result), ok, fail));
  } catch (error) {
    fail(error);
  }
}
