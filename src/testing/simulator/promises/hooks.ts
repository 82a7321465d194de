// What only Node can tell: when each promise, tick or request is made, and when its callback runs.

import { isInside } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import type { Goroutines } from "../core/goroutines.js";
import { isUnseen } from "../host/native-promise.js";
import { builtin, hasHooks } from "../host/real.js";
import type { RealIo } from "../io/index.js";
import type { Undo } from "../platform/patch.js";
import { isSpinning, stopRunaway } from "../platform/spins.js";
import type { TimerTasks } from "../platform/timer-tasks.js";
import type { Awaits } from "./awaits.js";
import { entryOf } from "./entry.js";
import type { PromiseInfo } from "./promise-info.js";

type Listeners = Execution & {
  awaits: Awaits;
  goroutines: Goroutines;
  io: RealIo;
  timers: TimerTasks;
};

export function installHooks(running: () => Listeners | undefined): Undo[] {
  if (!hasHooks) return [];
  const { createHook, executionAsyncResource } = builtin!("async_hooks");

  function init(promise: object, parent: object | undefined): void {
    const run = running();
    if (!run || isUnseen) return;
    if (isInside()) isSpinning(run);
    run.awaits.promised(promise, parent, entryOf(init));
  }
  function settled(promise: object): void {
    const run = running();
    const info: PromiseInfo | undefined = run?.context.snapshotOf(promise);
    if (!run || !info) return;
    run.awaits.settled(info);
    if (info.delayed && !run.context.inStep) run.io.work.woke();
  }
  function before(run: Listeners, resource: object): void {
    const { awaits, context, goroutines, io, timers } = run;
    const snapshot = context.snapshotOf(resource);
    if (!context.inStep) io.work.arrived(resource, snapshot);
    if (snapshot?.isOutside === false) {
      awaits.resuming(snapshot);
      if (timers.beatIn !== context.step) goroutines.ran(snapshot.goroutine);
    }
    context.before(snapshot);
    if (context.inStep) stopRunaway(run);
  }

  const callbacks = createHook({
    init(_id, type, _trigger, resource) {
      if (type !== "PROMISE") running()?.io.work.requested(resource, type);
    },
    before: () => running() && before(running()!, executionAsyncResource()),
    after: () => running()?.context.after(),
  }).enable();
  return [
    () => callbacks.disable(),
    builtin!("v8").promiseHooks.createHook({ init, settled }) as Undo,
  ];
}
