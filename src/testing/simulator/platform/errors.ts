// The errors that only the host sees: unhandled rejections, and throws from its own callbacks. Those
// of a simulation go into its report, and not to the test runner.

import { isInside } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import { hasHooks, realProcess } from "../host/real.js";
import { replace, type Undo } from "./patch.js";

interface RejectionEvent extends Event {
  readonly promise: object;
  readonly reason: unknown;
}

/** The host has not been told of these, so it must not hear that they were handled after all. */
const taken = new WeakSet<object>();

const EVENTS = ["unhandledRejection", "rejectionHandled", "uncaughtException"] as const;
const listenersOf = (event: string) =>
  (realProcess?.rawListeners(event) ?? []) as ((...args: unknown[]) => void)[];

/** The listeners that the program itself puts on `process`. Those from before the run are the test runner's. */
export class ErrorListeners {
  private readonly earlier = EVENTS.flatMap(listenersOf);

  /** Returns whether there was any, in which case Node would go on. */
  tell(event: (typeof EVENTS)[number], ...args: unknown[]): boolean {
    const own = isInside() ? listenersOf(event).filter((each) => !this.earlier.includes(each)) : [];
    for (const listener of own) listener.apply(realProcess, args);
    return own.length > 0;
  }
}

export function watchErrors(
  running: () => (Execution & { listeners: ErrorListeners }) | undefined,
): Undo[] {
  /** Returns whether the rejection is the simulation's. */
  function unhandled(reason: unknown, promise: object): boolean {
    const run = running();
    const snapshot = run?.context.snapshotOf(promise);
    if (!run || (hasHooks && (snapshot ? snapshot.isOutside : !isInside()))) return false;
    taken.add(promise);
    const isHeard =
      run.listeners.tell("unhandledRejection", reason, promise) ||
      run.listeners.tell("uncaughtException", reason, "unhandledRejection");
    if (!isHeard) run.unhandled.set(promise, reason);
    return true;
  }
  function handled(promise: object): boolean {
    if (running()?.unhandled.delete(promise) === false) {
      running()!.listeners.tell("rejectionHandled", promise);
    }
    return taken.has(promise);
  }

  // A listener would not do for Node: the test runner's own would hear of it too.
  if (realProcess) {
    const emit = Reflect.get(realProcess, "emit") as (...args: unknown[]) => boolean;
    const isOurs = (event: unknown, first: unknown, second: unknown) => {
      if (event === "unhandledRejection") return unhandled(first, second as object);
      if (event === "rejectionHandled") return handled(first as object);
      if (event === "uncaughtException" && isInside()) running()!.crash(first);
      return String(event).startsWith("uncaughtException") && isInside();
    };
    const value = (...args: unknown[]) =>
      isOurs(args[0], args[1], args[2]) || emit.apply(realProcess, args);
    return [replace(realProcess, "emit", { value, writable: true })];
  }

  const { process, addEventListener } = globalThis as Partial<typeof globalThis & EventTarget>;
  if (process?.versions?.bun) {
    process.on("unhandledRejection", unhandled).on("rejectionHandled", handled);
    return [() => process.off("unhandledRejection", unhandled).off("rejectionHandled", handled)];
  }

  const target = globalThis as unknown as EventTarget;
  function listen(type: string, isOurs: (event: RejectionEvent) => boolean): Undo {
    const callback = (event: Event) => {
      if (!isOurs(event as RejectionEvent)) return;
      event.preventDefault();
      event.stopImmediatePropagation();
    };
    target.addEventListener(type, callback, { capture: true });
    return () => target.removeEventListener(type, callback, { capture: true });
  }
  if (!addEventListener) return [];
  return [
    listen("unhandledrejection", ({ reason, promise }) => unhandled(reason, promise)),
    listen("rejectionhandled", ({ promise }) => handled(promise)),
  ];
}
