// What only Node can tell: when each promise, tick or request is made, and when its callback runs.

import type { Undo } from "./patch.js";
import { entryOf, isUnseen } from "./promises.js";
import { builtin, realProcess } from "./real.js";

export const hasHooks = realProcess !== undefined;

export interface HookListener {
  /** @param parent The promise that it subscribes to, if it stands for an `await` or a `then`. */
  promised(promise: object, parent: object | undefined, entry: object): void;
  settled(promise: object): void;
  /** Anything else that has a callback. */
  requested(resource: object, type: string): void;
  before(resource: object): void;
  after(): void;
}

export function installHooks(listener: () => HookListener | undefined): Undo[] {
  if (!hasHooks) return [];
  const { createHook, executionAsyncResource } = builtin!("async_hooks");

  function init(promise: object, parent: object | undefined): void {
    if (!isUnseen) listener()?.promised(promise, parent, entryOf(init));
  }
  const callbacks = createHook({
    init(_id, type, _trigger, resource) {
      if (type !== "PROMISE") listener()?.requested(resource, type);
    },
    before: () => listener()?.before(executionAsyncResource()),
    after: () => listener()?.after(),
  }).enable();
  const stop = builtin!("v8").promiseHooks.createHook({
    init,
    settled: (promise) => listener()?.settled(promise),
  });
  return [() => callbacks.disable(), stop as Undo];
}
