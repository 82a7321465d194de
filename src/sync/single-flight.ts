import { reasonOf } from "../runtime/abort.js";
import { checkFunction, liveSignal, type WaitOptions } from "../runtime/arguments.js";
import { go } from "../runtime/go.js";
import { inner, scheduler, type Subject } from "../runtime/scheduler.js";
import { WaitQueue } from "../runtime/wait-queue.js";
import { failed, Wait } from "../runtime/wait.js";
import { background, type Cancel, type Context, withCancel } from "./context/context.js";

interface Flight {
  readonly callers: WaitQueue;
  readonly cancel: Cancel;
}

/** Lets callers who want the same thing at the same time share one call. It caches nothing. */
export class SingleFlight<K, V> {
  private readonly subject: Subject = { kind: "SingleFlight" };
  private readonly flights = new Map<K, Flight>();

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
    const [ctx, cancel] = withCancel(background());
    const flight = { callers: new WaitQueue(this.subject), cancel };
    this.flights.set(key, flight);

    const call = async () => {
      const { callers } = flight;
      try {
        const value = await inner(fn(ctx));
        while (callers.first) callers.first.wait.succeed(value);
      } catch (error) {
        while (callers.first) callers.first.wait.fail(error);
      }
      this.remove(key, flight);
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
