import {
  checkCount,
  nameOf,
  type NameOptions,
  type WaitOptions,
  wrongNumber,
} from "../runtime/arguments.js";
import { failed } from "../runtime/wait.js";
import { type Guard, guarding } from "./locker.js";
import { Permits } from "./permits.js";

/**
 * Bounds the use of a resource. Each caller takes as many permits as its work weighs.
 *
 * @example
 * ```ts
 * import { Semaphore } from "gochan";
 *
 * const megabytes = new Semaphore(100);
 * await megabytes.acquire(80);
 * try {
 *   console.log("room for 30 more:", megabytes.tryAcquire(30));
 * } finally {
 *   megabytes.release(80);
 * }
 * ```
 * ```text
 * room for 30 more: false
 * ```
 *
 * @group Locks and groups
 */
export class Semaphore {
  private readonly permits: Permits;

  constructor(size: number, options?: NameOptions) {
    checkCount("size", size, 0);
    this.permits = new Permits(size, "Semaphore", nameOf(options));
  }

  /** Waits for `n` permits, behind all earlier callers. After an abort none is held. */
  acquire(n = 1, options?: WaitOptions): Promise<void> {
    const { size } = this.permits;
    if (!Number.isInteger(n) || n < 0 || n > size) {
      return failed(wrongNumber("n", `a whole number from 0 to the size, ${size}`, n));
    }
    return this.permits.take("acquire", n, options);
  }

  /** Waits for `n` permits, for `using` to release. After an abort none is held. */
  guard(n = 1, options?: WaitOptions): Promise<Guard> {
    return guarding(this.acquire(n, options), () => this.release(n));
  }

  /** Takes `n` permits only if that needs no wait. */
  tryAcquire(n = 1): boolean {
    checkCount("n", n, 0);
    return this.permits.tryTake("acquire", n);
  }

  /** Gives `n` permits back. Throws a `PanicError` if fewer are held. */
  release(n = 1): void {
    checkCount("n", n, 0);
    if (n > this.permits.held) throw this.permits.misuse("semaphore: released more than held");
    this.permits.give("release", n);
  }
}
