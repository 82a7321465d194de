// Node's threads finish their work in any order. Its callbacks are put off, and made in the order in
// which the work began, so that two streams that run side by side do the same in every run.

import type { AsyncContext, Snapshot } from "../core/async-context.js";
import { subscribe } from "../host/native-promise.js";
import { builtin } from "../host/real.js";
import { realTurns } from "../host/turns.js";

type Callback = (...args: unknown[]) => unknown;

/** Node writes the result of every `stat` to one such array. */
const copied = (value: unknown) =>
  (value as Float64Array | null)?.BYTES_PER_ELEMENT === 8 ? (value as Float64Array).slice() : value;

export class Completions {
  /** Callbacks are put off only while somebody is there to make them. */
  isOn = false;
  private readonly watched = new WeakSet<object>();
  private readonly ready: { snapshot: Snapshot; call: () => void }[] = [];

  constructor(private readonly context: AsyncContext) {}

  /** Whether there are callbacks to make, and none of `pending` is to be made with them. */
  areReady(pending: Iterable<object>): boolean {
    return this.ready.length > 0 && ![...pending].some((resource) => this.watched.has(resource));
  }

  /** Comes between a request that has just been made, and the callback that it is about to be given. */
  watch(resource: object, type: string, snapshot: Snapshot): void {
    const wrap = (value: unknown) =>
      typeof value === "function" ? this.putOff(value as Callback, resource, snapshot) : value;

    if (type === "ZLIB") {
      const { init } = resource as { init: Callback };
      Reflect.set(resource, "init", (...args: unknown[]) => init.apply(resource, args.map(wrap)));
    } else if (type === "FSREQCALLBACK" || type.endsWith("REQUEST")) {
      let callback: unknown;
      Object.defineProperty(resource, type === "FSREQCALLBACK" ? "oncomplete" : "ondone", {
        get: () => callback,
        set: (value) => (callback = wrap(value)),
      });
    }
  }

  /** The same, for a request that settles a promise. */
  inOrder(promise: Promise<unknown>, resource: object, snapshot: Snapshot): Promise<unknown> {
    return new Promise((...both) => {
      const [ok, fail] = both.map((settle) => this.putOff(settle as Callback, resource, snapshot));
      void subscribe(promise, ok, fail);
    });
  }

  /** Makes the callbacks that are ready, each in a turn of its own. */
  async make(): Promise<void> {
    const round = this.ready.splice(0);
    round.sort((a, b) => a.snapshot.job - b.snapshot.job || a.snapshot.index - b.snapshot.index);
    for (const { call } of round) {
      call();
      await realTurns();
    }
  }

  private putOff(callback: Callback, resource: object, snapshot: Snapshot): Callback {
    this.watched.add(resource);
    // The scope keeps the goroutine, and a tick's throw goes into the report.
    const scope = new (builtin!("async_hooks").AsyncResource)("gochan");
    this.context.capture(scope);
    return (...args) => {
      if (!this.isOn || snapshot.isOutside) return callback.apply(resource, args);
      const kept = args.map(copied);
      const tick = () => process.nextTick(() => callback.apply(resource, kept));
      return this.ready.push({ snapshot, call: () => scope.runInAsyncScope(tick) });
    };
  }
}
