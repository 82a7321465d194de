// Bun's timers are native, and cannot be taken over as Node's are. So its `node:timers/promises` is
// replaced by the same functions on top of the globals, which are diverted.

import { builtin } from "../host/real.js";
import { divertExports, type Row, type Undo } from "./patch.js";

type Options = { signal?: AbortSignal } | undefined;

function timeout<T>(ms: number | undefined, value: T, options: Options): Promise<T> {
  const signal = options?.signal;
  return new Promise((resolve, reject) => {
    function abort(): void {
      clearTimeout(timer);
      const error = new Error("The operation was aborted", { cause: signal!.reason });
      reject(Object.assign(error, { name: "AbortError", code: "ABORT_ERR" }));
    }
    function fire(): void {
      signal?.removeEventListener("abort", abort);
      resolve(value);
    }
    const timer = ms === undefined ? (setImmediate(fire) as never) : setTimeout(fire, ms);
    if (signal?.aborted) abort();
    else signal?.addEventListener("abort", abort);
  });
}

const simulated = {
  setTimeout: (ms = 1, value?: unknown, options?: Options) => timeout(ms, value, options),
  setImmediate: (value?: unknown, options?: Options) => timeout(undefined, value, options),
  async *setInterval(ms = 1, value?: unknown, options?: Options) {
    for (;;) yield await timeout(ms, value, options);
  },
  wait: (ms = 1, options?: Options) => timeout(ms, undefined, options),
};

export function patchBunTimers(): Undo[] {
  if (!builtin || !process.versions.bun) return [];
  const timers = builtin("timers/promises");
  const rowOf = ([key, fn]: [string, (...args: never[]) => unknown]): Row => [
    key === "wait" ? timers.scheduler : timers,
    key,
    ({ args }) => fn(...(args as never[])),
  ];
  return divertExports(Object.entries(simulated).map(rowOf));
}
