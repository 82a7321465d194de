// Puts all the diversions in place, and points them at one simulation at a time.

import { patchBunTimers } from "./bun-timers.js";
import { type ErrorListener, watchErrors } from "./errors.js";
import { type HookListener, installHooks } from "./hooks.js";
import { patchKeptTimers } from "./kept-timers.js";
import { type Border, patchOutside } from "./outside.js";
import type { Undo } from "./patch.js";
import type { TimerKeeper } from "./plain-timer.js";
import { patchPromises, type PromiseWatcher } from "./promises.js";
import { patchReadings, type Readings } from "./readings.js";
import { patchTimers } from "./timers.js";
import { refuseFakeTimers } from "./turns.js";

/** The parts of a simulation that stand in for the platform. */
export interface Guest {
  readonly timers: TimerKeeper;
  readonly promises: PromiseWatcher;
  readonly readings: Readings;
  readonly border: Border;
  readonly hooks: HookListener;
  readonly errors: ErrorListener;
  guard(callback: (...args: unknown[]) => unknown): (...args: unknown[]) => unknown;
}

let guest: Guest | undefined;

export function host(next: Guest | undefined): void {
  guest = next;
}

/** Patches that stay in place for as long as anybody uses them. */
class Patches {
  private users = 0;
  private undos: Undo[] = [];

  constructor(private readonly parts: (() => Undo[])[]) {}

  acquire(): void {
    if (this.users++ === 0) for (const part of this.parts) this.undos.push(...part());
  }

  release(): void {
    if (--this.users === 0) for (const undo of this.undos.splice(0).reverse()) undo();
  }
}

const platform = new Patches([
  () =>
    patchTimers(
      () => guest!.timers,
      (callback) => guest!.guard(callback),
    ),
  () => patchKeptTimers(() => guest!.timers),
  patchBunTimers,
  () => patchReadings(() => guest!.readings),
  () => patchOutside(() => guest!.border),
  () => installHooks(() => guest?.hooks),
  () => watchErrors(() => guest?.errors),
]);
const promises = new Patches([() => patchPromises(() => guest!.promises)]);

/** Diverts the platform until `work` has ended. Then every global is as it was. */
export async function withPlatform<T>(hasFakes: boolean, work: () => Promise<T>): Promise<T> {
  refuseFakeTimers();
  const acquired: Patches[] = [];
  try {
    for (const patches of hasFakes ? [platform, promises] : [platform]) {
      acquired.push(patches);
      patches.acquire();
    }
    return await work();
  } finally {
    for (const patches of acquired) patches.release();
  }
}
