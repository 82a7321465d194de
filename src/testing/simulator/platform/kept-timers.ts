// `node:timers/promises`, and any code that kept `setTimeout` when it was imported, never look at the
// globals again. But each of Node's timers stores its callback as it is made, and a setter on the
// prototype sees that. The simulation then stops the real timer, and sets one of its own.

import { Stack } from "../../../trace/stack.js";
import { isInside } from "../core/async-context.js";
import { defineOwn, replace, type Undo } from "./patch.js";
import { PlainTimer, type TimerKeeper } from "./plain-timer.js";
import { real } from "../host/real.js";

type Callback = (...args: unknown[]) => unknown;

/** The fields of Node's `Timeout` and `Immediate`. */
interface NodeTimer extends NodeJS.Timeout {
  _destroyed: boolean;
  _idleTimeout: number;
  _repeat: number | null;
  _timerArgs?: unknown[];
  _argv?: unknown[];
}

/** Node's own frames come between the setter and whoever set the timer. */
const DEPTH = 8;

const PROMISES = /^node:timers\/promises$/;

const toAdopt: (() => void)[] = [];

/** Takes over the timers that Node has made since the last call. By now they are complete. */
export function adoptKeptTimers(): void {
  if (toAdopt.length > 0) for (const adopt of toAdopt.splice(0)) adopt();
}

function adopt(keeper: TimerKeeper, timer: NodeTimer, fire: () => void, by: Stack): PlainTimer {
  // A real immediate is left to run, with nothing to do: Node's count goes wrong if one is cleared twice.
  if (!("_idleTimeout" in (timer as object))) {
    return new PlainTimer(keeper, fire, undefined, false, by);
  }
  const repeats = timer._repeat !== null;
  const ring = () => ((timer._destroyed = !repeats), fire());
  const own = new PlainTimer(keeper, ring, Math.trunc(timer._idleTimeout), repeats, by);
  real.clearTimeout!(timer.unref());
  // It has to look alive, or an abort would not reject. It must not get into Node's lists again.
  Object.assign(timer, {
    _destroyed: false,
    ref: () => timer,
    hasRef: () => true,
    refresh: () => (own.refresh(), timer),
  });
  return own;
}

/** From now on, the only sign that the program clears it is that Node asks whether it is still alive. */
function outlive(immediate: NodeTimer, own: PlainTimer): void {
  function get(): boolean {
    if (!isInside()) return true;
    own.close();
    return !new Stack(1, get).includes(PROMISES); // an abort rejects only if it looks alive
  }
  Object.defineProperty(immediate, "_destroyed", { get, set: doNothing });
}

function watchField(sample: object, field: string, keeperOf: () => TimerKeeper): Undo {
  function set(this: NodeTimer, value: unknown): void {
    defineOwn(this, field, value);
    if (!isInside()) return;

    let callback: Callback | null;
    let args: unknown[];
    const [keeper, caller] = [keeperOf(), new Stack(DEPTH, set)];
    const setter = keeper.here();
    const fire = keeper.bind(() => callback!.apply(this, args));
    toAdopt.push(() => {
      callback = Reflect.get(this, field) as Callback | null;
      args = this._timerArgs ?? this._argv ?? []; // clearing the real timer may wipe these
      // Node's own housekeeping, such as a socket's idle timeout, is unreferenced and stays real.
      if (!callback || !(this.hasRef() || caller.includes(PROMISES))) return;
      const own = adopt(keeper, this, fire, caller);
      keeper.arm(own, setter);
      // Node wipes the callback when the timer is cleared, and when a real immediate has had its turn.
      const wipe = () => (isInside() || own.delay !== undefined ? own.close() : outlive(this, own));
      Object.defineProperty(this, field, { get: () => doNothing, set: wipe });
    });
  }
  return replace(Object.getPrototypeOf(sample) as object, field, { get: doNothing, set });
}

function doNothing(): void {}

export function patchKeptTimers(keeper: () => TimerKeeper): Undo[] {
  if (!real.setTimeout || !real.clearTimeout || !real.setImmediate) return [];
  const timeout = real.setTimeout(doNothing);
  real.clearTimeout(timeout);
  if (!Object.hasOwn(Object(timeout) as object, "_onTimeout")) return []; // Node's have it, and Deno's
  return [
    watchField(timeout, "_onTimeout", keeper),
    watchField(real.setImmediate(doNothing), "_onImmediate", keeper),
  ];
}
