import { wrong } from "../../runtime/arguments.js";
import { nextTurn } from "../../runtime/event-loop.js";
import { type Context, type DisposableCancel, untilEvent } from "./context.js";

/** A launcher such as `npm start` passes a Ctrl-C on, so the process gets it twice within this time. */
const ECHO_MS = 250;

/**
 * Like `withCancel`, and it also ends when the process gets one of `signals`: by default
 * SIGINT or SIGTERM. A repeat within 250 ms is ignored. A later Ctrl-C ends the process.
 *
 * @example
 * ```ts
 * import { background, notifyContext, sleep } from "gochan";
 *
 * const [ctx] = notifyContext(background());
 * process.kill(process.pid, "SIGINT"); // stands for Ctrl-C
 * await sleep(60_000, ctx).catch(() => console.log("cleaning up"));
 * ```
 * ```text
 * cleaning up
 * ```
 *
 * @group Context
 */
export function notifyContext(parent: Context, ...signals: string[]): [Context, DisposableCancel] {
  const { process } = globalThis as Partial<typeof globalThis>;
  const known = process?.getBuiltinModule?.("os").constants.signals;
  if (!process || !known) throw new Error("notifyContext() needs a host that has process signals");
  for (const [i, name] of signals.entries()) {
    if (!Object.keys(known).includes(name) || name === "SIGKILL" || name === "SIGSTOP") {
      throw wrong(`signals[${i}]`, 'a signal that can be caught, such as "SIGINT"', name);
    }
  }

  const names = signals.length > 0 ? signals : ["SIGINT", "SIGTERM"];
  return untilEvent(parent, (cancel) => {
    const listeners = names.map((signal) => {
      function listener(): void {
        ignoreEchoes(signal);
        cancel(Object.assign(new Error(`${signal} received`), { signal }));
      }
      process.on(signal, listener);
      return () => process.off(signal, listener);
    });
    return () => listeners.forEach((remove) => remove());
  });
}

const echoing = /* @__PURE__ */ new Set<string>();

/**
 * Keeps a listener on `signal` for a moment after the contexts have removed theirs. That also covers
 * the dispatch under way, in which signal-exit kills the process if it finds its own listener alone.
 */
function ignoreEchoes(signal: string): void {
  if (echoing.has(signal)) return;
  const ignore = () => {};
  function stop(): void {
    echoing.delete(signal);
    process.off(signal, ignore);
  }
  echoing.add(signal);
  process.on(signal, ignore);
  // After a stall, timers run before the signals that came meanwhile. So it waits one more turn.
  const { setTimeout } = process.getBuiltinModule("timers");
  setTimeout(() => nextTurn(stop), ECHO_MS).unref();
}
