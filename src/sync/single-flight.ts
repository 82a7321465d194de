import { onAbort, reasonOf } from "../runtime/abort.js";
import {
  checkFunction,
  checkOption,
  liveSignal,
  type WaitOptions,
  wrongNumber,
} from "../runtime/arguments.js";
import { go } from "../runtime/go.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import { WaitQueue } from "../runtime/wait-queue.js";
import { failed, Wait } from "../runtime/wait.js";
import {
  background,
  type Cancel,
  type Context,
  withCancel,
  withTimeout,
} from "./context/context.js";

interface Flight {
  readonly callers: WaitQueue;
  readonly cancel: Cancel;
}

/**
 * Lets callers who want the same thing at the same time share one call. It caches nothing.
 *
 * @example
 * ```ts
 * import { SingleFlight, sleep } from "gochan";
 *
 * const flight = new SingleFlight<string, number>({ timeout: 5000 });
 * let loads = 0;
 * const get = () => flight.do("key", (ctx) => sleep(1, ctx).then(() => ++loads));
 * console.log(await Promise.all([get(), get()]));
 * ```
 * ```text
 * [ 1, 1 ]
 * ```
 *
 * @group Locks and groups
 */
export class SingleFlight<K, V> {
  private readonly subject: Subject = { kind: "SingleFlight" };
  private readonly flights = new Map<K, Flight>();
  private readonly timeout: number;

  constructor(
    options: {
      /**
       * After this many ms a call's `ctx` ends, its callers reject with a `DeadlineExceededError`,
       * and its key is free. The default is no limit.
       */
      readonly timeout?: number | undefined;
    } = {},
  ) {
    checkOption("options", options, "object");
    const { timeout = Infinity } = options;
    if (typeof timeout !== "number" || !(timeout > 0)) {
      throw wrongNumber("options.timeout", "a number of milliseconds, more than 0", timeout);
    }
    this.timeout = timeout;
  }

  /**
   * Starts `fn` as a goroutine, unless a call for `key` is under way, and gives that call's result
   * or error. An abort withdraws only this caller. When the last has gone, the call's `ctx` is
   * cancelled, and its outcome is dropped.
   */
  do(key: K, fn: (ctx: Context) => V | PromiseLike<V>, options?: WaitOptions): Promise<V> {
    try {
      checkFunction("fn", fn);
      const signal = liveSignal(options);
      scheduler?.touch(this.subject, "write");
      const flight = this.flights.get(key) ?? this.start(key, fn);
      return new Wait<V>("do").join(flight.callers).park(signal, () => {
        scheduler?.touch(this.subject, "write");
        if (flight.callers.first) return;
        this.remove(key, flight);
        flight.cancel(reasonOf(signal!));
      });
    } catch (error) {
      return failed(error);
    }
  }

  /** Makes the next `do` for `key` start a new call. Those who wait for the old one still get it. */
  forget(key: K): void {
    scheduler?.touch(this.subject, "write");
    this.flights.delete(key);
  }

  private start(key: K, fn: (ctx: Context) => V | PromiseLike<V>): Flight {
    const isTimed = this.timeout < Infinity;
    const [ctx, cancel] = isTimed
      ? withTimeout(background(), this.timeout)
      : withCancel(background());
    const callers = new WaitQueue(this.subject);
    const flight = { callers, cancel };
    this.flights.set(key, flight);

    const land = (settle: (wait: Wait) => void) => {
      this.remove(key, flight);
      while (callers.first) settle(callers.first.wait);
    };
    if (isTimed) onAbort(ctx.signal, (error) => land((wait) => wait.fail(error)));

    const call = async () => {
      try {
        const value = await fn(ctx);
        land((wait) => wait.succeed(value));
      } catch (error) {
        land((wait) => wait.fail(error));
      }
      if (isTimed) cancel(); // or the deadline would hold the process
    };
    go(call);
    return flight;
  }

  /** The key may belong to a newer call by now. */
  private remove(key: K, flight: Flight): void {
    scheduler?.touch(this.subject, "write");
    if (this.flights.get(key) === flight) this.flights.delete(key);
  }
}
