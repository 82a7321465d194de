import { wrong } from "../../runtime/arguments.js";
import { type Context, type DisposableCancel, untilEvent } from "./context.js";

/**
 * Like {@link withCancel}, and it also ends when the process gets one of `signals`: by default
 * SIGINT or SIGTERM. Then it stops listening, so a second Ctrl-C ends the process.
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
      const listener = () => cancel(Object.assign(new Error(`${signal} received`), { signal }));
      process.on(signal, listener);
      return () => process.off(signal, listener);
    });
    return () => listeners.forEach((remove) => remove());
  });
}
