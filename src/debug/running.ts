// Which goroutine is running. On the real event loop only the host can follow one across an `await`.

import type { HookCallbacks } from "node:v8";
import { node } from "../runtime/host.js";
import type { Goroutine } from "../trace/recorder.js";

/** The part of an `AsyncLocalStorage` that is needed. */
export interface Running {
  run(goroutine: Goroutine, fn: () => unknown): unknown;
  getStore(): Goroutine | undefined;
  stop?(): void;
}

/** Undefined where the host cannot tell. */
export function followGoroutines(): Running | undefined {
  // Before Node 24, an AsyncLocalStorage follows every kind of callback, and that alone more than
  // doubles the cost of a message. A goroutine goes on only through promises.
  const hooks = node && parseInt(node.versions.node) < 24 && node.getBuiltinModule?.("v8");
  if (hooks) return throughPromises(hooks.promiseHooks.createHook);

  const { process } = globalThis as Partial<typeof globalThis>;
  const Storage = process?.getBuiltinModule?.("async_hooks")?.AsyncLocalStorage;
  return Storage && new Storage<Goroutine>();
}

const OWNER = Symbol("goroutine");
type Owned = Promise<unknown> & { [OWNER]?: Goroutine };

function throughPromises(createHook: (callbacks: HookCallbacks) => unknown): Running {
  let current: Goroutine | undefined;
  const stop = createHook({
    // A promise that has a parent stands for the code after an `await` or a `then`.
    init(promise: Owned, parent) {
      if (current !== undefined && parent !== undefined) promise[OWNER] = current;
    },
    before(promise: Owned) {
      current = promise[OWNER];
    },
    after() {
      current = undefined;
    },
  }) as () => void;

  return {
    stop,
    getStore: () => current,
    run(goroutine, fn) {
      const outer = current;
      current = goroutine;
      try {
        return fn();
      } finally {
        current = outer;
      }
    },
  };
}
