import type { Wait } from "../../runtime/wait.js";

const { setTimeout, clearTimeout } = globalThis;

/** How long finished I/O is held back for the rest. Past this, the rest may be waiting for it. */
const PATIENCE_MS = 500;

interface External {
  /** Set once the promise has settled. */
  deliver: (() => void) | undefined;
  /** It has outlasted our patience once, so nothing is held back for it again. */
  slow: boolean;
}

/**
 * The real I/O that a simulation waits for. Results are handed over together, in the order in which
 * the I/O began, so that the schedule decides who goes first and real timing does not.
 */
export class Externals {
  private pending: External[] = [];
  private changed: (() => void) | undefined = undefined;
  private interrupted = false;

  get count(): number {
    return this.pending.length;
  }

  add<T>(promise: PromiseLike<T>, wait: Wait<T>): void {
    const external: External = { deliver: undefined, slow: false };
    this.pending.push(external);
    const settled = (deliver: () => void) => {
      external.deliver = deliver;
      this.changed?.();
    };
    Promise.resolve(promise).then(
      (value) => settled(() => wait.succeed(value)),
      (error: unknown) => settled(() => wait.fail(error)),
    );
  }

  /** Ends a `deliver` early, because a real event has given the simulation something else to do. */
  interrupt(): void {
    this.interrupted = true;
    this.changed?.();
  }

  /** Waits in real time, then wakes the goroutines whose I/O has finished. */
  async deliver(): Promise<void> {
    this.interrupted = false;
    await this.until(() => this.pending.some(({ deliver }) => deliver));

    const timeout = setTimeout(() => {
      for (const external of this.pending) external.slow = true;
      this.changed?.();
    }, PATIENCE_MS);
    await this.until(() => this.pending.every(({ deliver, slow }) => deliver || slow));
    clearTimeout(timeout);

    for (const { deliver } of this.pending) deliver?.();
    this.pending = this.pending.filter(({ deliver }) => !deliver);
  }

  private async until(condition: () => boolean): Promise<void> {
    while (!this.interrupted && !condition()) {
      await new Promise<void>((resolve) => (this.changed = resolve));
    }
  }
}
