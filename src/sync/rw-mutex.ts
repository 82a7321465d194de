import { nameOf, type NameOptions, type WaitOptions } from "../runtime/arguments.js";
import { type Guard, guarding, holding, type Locker } from "./locker.js";
import { Permits } from "./permits.js";

/** A reader takes one permit, and a writer all of them. */
const ALL = 2 ** 29;

/**
 * A lock for many readers or one writer. A waiting writer holds back new readers, so a reader that
 * takes the lock twice can deadlock.
 *
 * @example
 * ```ts
 * import { RWMutex } from "gochan";
 *
 * const lock = new RWMutex();
 * await lock.withRLock(() => console.log("a writer may enter:", lock.tryLock()));
 * ```
 * ```text
 * a writer may enter: false
 * ```
 *
 * @group Locks and groups
 */
export class RWMutex implements Locker {
  private readonly permits: Permits;

  constructor(options?: NameOptions) {
    this.permits = new Permits(ALL, "RWMutex", nameOf(options));
  }

  /** Waits for the write lock. After an abort it is not held, and no reader is held back. */
  lock(options?: WaitOptions): Promise<void> {
    return this.permits.take("lock", ALL, options);
  }

  /** Takes the write lock only if that needs no wait. */
  tryLock(): boolean {
    return this.permits.tryTake("lock", ALL);
  }

  /** Throws a `PanicError` if the write lock is not held. */
  unlock(): void {
    if (this.permits.held !== ALL) throw this.permits.misuse("sync: Unlock of unlocked RWMutex");
    this.permits.give("unlock", ALL);
  }

  /** Waits for the write lock, for `using` to release. After an abort it is not held. */
  guard(options?: WaitOptions): Promise<Guard> {
    return guarding(this.lock(options), () => this.unlock());
  }

  /** Holds the write lock until `fn` ends. An abort withdraws only the wait for the lock. */
  withLock<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return holding({ lock: () => this.lock(options), unlock: () => this.unlock() }, fn);
  }

  /** Waits for a read lock. After an abort it is not held. */
  rLock(options?: WaitOptions): Promise<void> {
    return this.permits.take("rLock", 1, options);
  }

  /** Takes a read lock only if that needs no wait. */
  tryRLock(): boolean {
    return this.permits.tryTake("rLock", 1);
  }

  /** Throws a `PanicError` if no read lock is held. */
  rUnlock(): void {
    const { held } = this.permits;
    if (held === 0 || held === ALL) throw this.permits.misuse("sync: RUnlock of unlocked RWMutex");
    this.permits.give("rUnlock", 1);
  }

  /** Waits for a read lock, for `using` to release. After an abort it is not held. */
  rGuard(options?: WaitOptions): Promise<Guard> {
    return guarding(this.rLock(options), () => this.rUnlock());
  }

  /** Holds a read lock until `fn` ends. An abort withdraws only the wait for the lock. */
  withRLock<T>(fn: () => T, options?: WaitOptions): Promise<Awaited<T>> {
    return holding({ lock: () => this.rLock(options), unlock: () => this.rUnlock() }, fn);
  }

  /** A `Locker` whose `lock` and `unlock` are `rLock` and `rUnlock`, as for a `Cond` among readers. */
  rLocker(): Locker {
    return { lock: (options?: WaitOptions) => this.rLock(options), unlock: () => this.rUnlock() };
  }
}
