import { checkFunction, liveSignal, type WaitOptions, wrongNumber } from "../runtime/arguments.js";
import { spawn } from "../runtime/go.js";
import { PanicError } from "../runtime/panic.js";
import { scheduler } from "../runtime/scheduler.js";
import { ready } from "../runtime/wait.js";
import { type Cancel, type Context, withCancel } from "./context/context.js";
import { Permits } from "./permits.js";
import { WaitGroup } from "./wait-group.js";

const slotsOf = (limit: number) => new Permits(limit, "ErrGroup limit");

/**
 * Goroutines that work on one task, and whose first error is the task's error.
 *
 * @example
 * ```ts
 * import { background, ErrGroup, sleep } from "gochan";
 *
 * const [group, ctx] = ErrGroup.withContext(background());
 * await group.go(() => sleep(60_000, ctx)); // cancelled by the failure below
 * await group.go(() => Promise.reject(new Error("no route")));
 * await group.wait().catch((error: Error) => console.log(error.message));
 * ```
 * ```text
 * no route
 * ```
 *
 * @group Locks and groups
 */
export class ErrGroup {
  /** Counts those waiting for a slot too, so that `wait` covers a `go` that nobody awaited. */
  private readonly members = new WaitGroup({ name: "ErrGroup" });
  /** Stands for the two fields below. */
  private readonly subject = { kind: "ErrGroup" };
  private slots = slotsOf(Infinity);
  private failure: { error: unknown } | undefined = undefined;
  private cancel: Cancel | undefined = undefined;

  /** A group, and a context that is cancelled at its first error or when `wait` returns. */
  static withContext(parent: Context): [ErrGroup, Context] {
    const [ctx, cancel] = withCancel(parent);
    const group = new ErrGroup();
    group.cancel = cancel;
    return [group, ctx];
  }

  /** Lets at most `n` goroutines run at once. A negative `n` means no limit, as in Go. */
  setLimit(n: number): void {
    if (!Number.isInteger(n) && n !== Infinity) {
      throw wrongNumber("the limit", "a whole number (negative for none) or Infinity", n);
    }
    scheduler?.touch(this.subject, "write");
    scheduler?.touch(this.slots.subject, "read");
    const { held } = this.slots;
    if (held > 0) {
      throw new PanicError(
        `errgroup: modify limit while ${held} goroutines in the group are still active`,
      );
    }
    this.slots = slotsOf(n < 0 ? Infinity : n);
  }

  /**
   * Runs `fn` in the group. Resolves once it has a slot, whatever it then does, so awaiting this
   * gives backpressure. After an abort `fn` never runs.
   */
  go(fn: () => unknown, options?: WaitOptions): Promise<void> {
    return this.admit(fn, options);
  }

  /** Runs `fn` in the group only if a slot is free. */
  tryGo(fn: () => unknown): boolean {
    checkFunction("fn", fn);
    scheduler?.touch(this.subject, "read");
    if (!this.slots.tryTake("acquire", 1)) return false;
    this.members.add();
    this.start(fn);
    return true;
  }

  /** Waits until all have ended, then rejects with the first error. An abort stops none of them. */
  wait(options?: WaitOptions): Promise<void> {
    return this.finish(options);
  }

  private async admit(fn: () => unknown, options: WaitOptions | undefined): Promise<void> {
    liveSignal(options);
    if (this.tryGo(fn)) return ready();
    if (this.slots.size === 0) throw new RangeError("the limit is 0, so go() would wait for ever");
    this.members.add();
    try {
      await this.slots.take("acquire", 1, options);
    } catch (error) {
      this.members.done();
      throw error;
    }
    this.start(fn);
  }

  private async finish(options: WaitOptions | undefined): Promise<void> {
    await this.members.wait(options);
    this.cancel?.();
    scheduler?.touch(this.subject, "read");
    if (!this.failure) return;
    scheduler?.record("report", this.subject);
    throw this.failure.error;
  }

  private start(fn: () => unknown): void {
    spawn(async () => {
      try {
        await fn();
      } catch (error) {
        scheduler?.record("error", this.subject, error);
        this.failure ??= { error };
        this.cancel?.(error);
      }
      this.slots.give("release", 1);
      this.members.done();
    }, fn);
  }
}
