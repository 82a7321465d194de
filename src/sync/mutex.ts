import { nameOf, type NameOptions, type WaitOptions } from "../runtime/arguments.js";
import { type Guard, guarding, holding, type Locker } from "./locker.js";
import { Permits } from "./permits.js";

/**
 * Keeps other goroutines out of a stretch of code that awaits. It is not reentrant.
 *
 * @example
 * ```ts
 * import { Mutex, sleep } from "gochan";
 *
 * const mutex = new Mutex();
 * let count = 0;
 * async function increment() {
 *   const before = count;
 *   await sleep(1);
 *   count = before + 1;
 * }
 * await Promise.all([mutex.withLock(increment), mutex.withLock(increment)]);
 * console.log(count);
 * ```
 * ```text
 * 2
 * ```
 *
 * @group Locks and groups
 */
export class Mutex implements Locker {
  private readonly permits: Permits;

  constructor(options?: NameOptions) {
    this.permits = new Permits(1, "Mutex", nameOf(options));
  }

  /** Waits for the lock. After an abort it is not held. */
  lock(options?: WaitOptions): Promise<void> {
    return this.permits.take("lock", 1, options);
  }

  /** Takes the lock only if that needs no wait. */
  tryLock(): boolean {
    return this.permits.tryTake("lock", 1);
  }

  /** Any goroutine may unlock. Throws a `PanicError` if the lock is not held. */
  unlock(): void {
    if (this.permits.held === 0) throw this.permits.misuse("sync: unlock of unlocked mutex");
    this.permits.give("unlock", 1);
  }

  /** Waits for the lock, for `using` to release. After an abort it is not held. */
  guard(options?: WaitOptions): Promise<Guard> {
    return guarding(this.lock(options), () => this.unlock());
  }

  /** Holds the lock until `fn` ends. An abort withdraws only the wait for the lock. */
  withLock<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return holding({ lock: () => this.lock(options), unlock: () => this.unlock() }, fn);
  }
}
