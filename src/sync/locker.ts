import { checkFunction } from "../runtime/arguments.js";
import { DISPOSE, type Usable } from "../runtime/dispose.js";

/**
 * A hold on a lock, or on permits. `using` releases it at the end of its block, and only once.
 *
 * @group Locks and groups
 */
export type Guard = Usable;

/**
 * Anything that can be locked and unlocked, such as a `Mutex`.
 *
 * @group Locks and groups
 */
export interface Locker {
  lock(): Promise<void>;
  unlock(): void;
}

/** Go's `lock(); defer unlock()`. */
export async function guarding(locked: Promise<void>, unlock: () => void): Promise<Guard> {
  await locked;
  let isHeld = true;
  return {
    [DISPOSE]() {
      if (!isHeld) return;
      isHeld = false;
      unlock();
    },
  } as unknown as Guard;
}

/** Go's `lock(); defer unlock(); fn()`. */
export function holding<T>(locker: Locker, fn: () => T): Promise<Awaited<T>> {
  return hold(locker, fn);
}

async function hold<T>(locker: Locker, fn: () => T): Promise<Awaited<T>> {
  checkFunction("fn", fn);
  await locker.lock();
  try {
    return await fn();
  } finally {
    locker.unlock();
  }
}
