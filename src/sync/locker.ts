import { checkFunction } from "../runtime/arguments.js";

/** Anything that can be locked and unlocked, such as a `Mutex`. */
export interface Locker {
  lock(): Promise<void>;
  unlock(): void;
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
