// How a simulation delays a promise, with no build step.
//
// Whatever subscribes to a promise first looks at it: `await p` reads `p.constructor`, and the rest
// read `p.then`. Both are getters here. They give what they always give, so that the engine goes on
// in its own order, unless the simulation delays that promise. Then the constructor is a decoy, which
// makes an `await` call `then` too, and `then` subscribes to a stand-in.

import { isInside } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import { isUnseen, Native, native, unseen } from "../host/native-promise.js";
import { type Call, defineOwn, divert, replace, type Undo } from "../platform/patch.js";
import { isSpinning } from "../platform/spins.js";
import type { Awaits } from "./awaits.js";
import { DelayedPromise, originalOf } from "./delayed-promise.js";
import { entryOf, within } from "./entry.js";
import type { Fakes } from "./fakes.js";

function during(key: keyof typeof within, call: Call): unknown {
  const was = within[key];
  within[key] = call;
  try {
    return call.proceed();
  } finally {
    within[key] = was;
  }
}

/** An iterator that a combinator reads runs the user's own code, which is no part of that call. */
function* apart(items: Iterable<unknown>): Iterable<unknown> {
  const { combinator } = within;
  try {
    within.combinator = undefined;
    for (const item of items) {
      within.combinator = combinator;
      yield item;
      within.combinator = undefined;
    }
  } finally {
    within.combinator = combinator;
  }
}

/** The delayed promise whose constructor has just been read. If `then` is read next, it is awaited. */
let decoyed: { promise: Promise<unknown>; delayed: DelayedPromise } | undefined;

const decoy = new Proxy(Native, {
  get(_, key): unknown {
    // The engine's own `then` asks for this. It is too late to delay that subscriber.
    if (key === Symbol.species && decoyed) [decoyed.delayed.isHandled, decoyed] = [true, undefined];
    return Reflect.get(Native, key);
  },
});

export function patchPromises(running: () => Execution & { fakes: Fakes; awaits: Awaits }): Undo[] {
  const { prototype } = Native;
  native.then = prototype.then;
  const isSeen = (promise: unknown) => isInside() && !isUnseen && promise instanceof Native;

  function look(promise: Promise<unknown>, entry: object): DelayedPromise | undefined {
    if (isSpinning(running())) return new DelayedPromise(unseen(() => new Native(() => {})));
    return running().fakes.look(promise, entry);
  }

  function constructor(this: Promise<unknown>): PromiseConstructor {
    if (within.resolve || !isSeen(this)) return Native;
    const delayed = originalOf(this) !== this ? undefined : look(this, entryOf(constructor));
    running().awaits.subscribed(this, entryOf(constructor));
    decoyed = delayed && { promise: this, delayed };
    return delayed ? decoy : Native;
  }

  function then(this: Promise<unknown>): unknown {
    const isAwaited = decoyed?.promise === this;
    decoyed = undefined;
    const delayed = isSeen(this) ? look(this, entryOf(then)) : undefined;
    if (!delayed) return native.then;
    if (isAwaited) return delayed.reserve();
    return (ok: never, fail: never) => native.then.call(delayed.standIn(), ok, fail);
  }

  const setter = (key: string) =>
    function set(this: object, value: never): void {
      if (this !== prototype) defineOwn(this, key, value);
      else if (key === "then") native.then = value;
    };
  return [
    replace(prototype, "constructor", { get: constructor, set: setter("constructor") }),
    replace(prototype, "then", { get: then, set: setter("then") }),
    // It reads the constructor too, and does not subscribe.
    divert(Native, "resolve", (call) => during("resolve", call)),
    ...["all", "allSettled", "race", "any"].map((key) =>
      divert(Native, key, (call) => {
        const [items] = call.args;
        running().awaits.combining(items);
        if (!Array.isArray(items) && Symbol.iterator in Object(items)) {
          call.args[0] = apart(items as Iterable<unknown>);
        }
        return during("combinator", call);
      }),
    ),
  ];
}
