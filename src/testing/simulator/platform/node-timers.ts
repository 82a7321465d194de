// `node:timers/promises`, and any code that kept `setTimeout` when it was imported, never look at the
// globals again. But each of Node's timers stores its callback as it is made, and a setter on the
// prototype sees that. The simulation then stops the real timer, and sets one of its own.

import type { Callbacks, PlainTimer } from "../callbacks.js";
import { real, realProcess } from "../host.js";
import { defineOwn, replace, simulating, type Undo } from "./patch.js";

type Callback = (...args: unknown[]) => unknown;

/** The fields of Node's `Timeout` and `Immediate`. */
interface NodeTimer extends NodeJS.Timeout {
  _destroyed: boolean;
  _idleTimeout: number;
  _repeat: number | null;
  _timerArgs?: unknown[];
  _argv?: unknown[];
}

type Adopt = (callbacks: Callbacks, timer: NodeTimer, fire: () => void) => PlainTimer;

const adoptTimeout: Adopt = (callbacks, timer, fire) => {
  const delay = Math.trunc(timer._idleTimeout);
  const repeats = timer._repeat !== null;
  const own = callbacks.set(() => ((timer._destroyed = !repeats), fire()), delay, repeats);
  real.clearTimeout!(timer.unref());
  // It has to look alive, or an abort would not reject. It must not get into Node's lists again.
  Object.assign(timer, {
    _destroyed: false,
    ref: () => timer,
    hasRef: () => true,
    refresh: () => (own.refresh(), timer),
  });
  return own;
};

/** The real one is left to run, with nothing to do: Node's count goes wrong if one is cleared twice. */
const adoptImmediate: Adopt = (callbacks, _, fire) => callbacks.set(fire, undefined);

function watchField(sample: object, field: "_onTimeout" | "_onImmediate", adopt: Adopt): Undo {
  function set(this: NodeTimer, value: unknown): void {
    defineOwn(this, field, value);
    const callbacks = simulating()?.callbacks;
    if (!callbacks) return;

    let callback: Callback | null;
    const fire = callbacks.bind(() => callback!.apply(this, this._timerArgs ?? this._argv ?? []));
    callbacks.adoptLater(() => {
      callback = Reflect.get(this, field) as Callback | null;
      // Node's own housekeeping, such as a socket's idle timeout, is unreferenced and stays real.
      if (!callback || !this.hasRef()) return;
      const own = adopt(callbacks, this, fire);
      Object.defineProperty(this, field, {
        get: () => doNothing,
        set: () => void (simulating() && own.close()),
      });
    });
  }
  return replace(Object.getPrototypeOf(sample) as object, field, { get: doNothing, set });
}

function doNothing(): void {}

export function patchNodeTimers(): Undo[] {
  if (!realProcess || !real.setTimeout || !real.clearTimeout || !real.setImmediate) return [];
  const timeout = real.setTimeout(doNothing);
  real.clearTimeout(timeout);
  return [
    watchField(timeout, "_onTimeout", adoptTimeout),
    watchField(real.setImmediate(doNothing), "_onImmediate", adoptImmediate),
  ];
}
