import { type Handler, Native, subscribe, unseen } from "../host/native-promise.js";

interface Subscriber {
  ok?: Handler;
  fail?: Handler;
}

const originals = new WeakMap<object, Promise<unknown>>();

/** The delayed promise that this one stands in for, or else itself. */
export const originalOf = (promise: object): object => originals.get(promise) ?? promise;

/** Keeps a promise's outcome from its subscribers, until it is released. */
export class DelayedPromise {
  outcome: { readonly value: unknown; readonly failed: boolean } | undefined = undefined;
  isReleased = false;
  isHandled = false;
  private readonly subscribers: Subscriber[] = [];

  constructor(
    private readonly promise: Promise<unknown>,
    onSettled = () => {},
  ) {
    const settle = (failed: boolean) => (value: unknown) => {
      this.outcome = { value, failed };
      onSettled();
    };
    void subscribe(promise, settle(false), settle(true));
  }

  /** Each subscriber's code is queued now, in order, just as if the promise had settled now. */
  release(): void {
    this.isReleased = true;
    for (const subscriber of this.subscribers) this.tell(subscriber);
    const { value, failed } = this.outcome!;
    if (failed && !this.isHandled) void Native.reject(value);
  }

  /** A stand-in for the promise, for one call of `then`. */
  standIn(): Promise<unknown> {
    const standIn = unseen(() => {
      const Class = this.promise.constructor as PromiseConstructor;
      return new Class((ok, fail) => this.reserve()(ok, fail));
    });
    originals.set(standIn, this.promise);
    return standIn;
  }

  /** An `await` calls `then` a microtask late, so its place in the order is kept for it. */
  reserve(): (ok: Handler, fail: Handler) => void {
    const subscriber: Subscriber = {};
    this.subscribers.push(subscriber);
    this.isHandled = true;
    return (ok, fail) => {
      Object.assign(subscriber, { ok, fail });
      if (this.isReleased) this.tell(subscriber);
    };
  }

  private tell({ ok, fail }: Subscriber): void {
    const { value, failed } = this.outcome!;
    (failed ? fail : ok)?.(value as never);
  }
}
