import type { Moved, Parcel } from "./parcel.js";
import type { Kind } from "./protocol.js";
import type { Thread } from "./thread.js";
import type { Watchlist } from "./watchlist.js";

/** One call of the module's function, from when it is accepted until its promise is settled. */
export class Job {
  readonly promise: Promise<unknown>;
  settled = false;
  /** The thread that has it, and its place in that thread's batch. */
  thread: Thread | undefined = undefined;
  index = 0;
  watchlist: Watchlist | undefined = undefined;
  /** Takes each value that a stream yields. */
  onYield: ((value: unknown) => void) | undefined = undefined;
  /** Is called as it starts on its thread, or else as it settles. */
  onStart: (() => void) | undefined = undefined;
  /** It was in a batch that a thread had no room for. */
  isSuspect = false;
  /** Whether it is tied to the first thread that it is sent to, as what was transferred there is. */
  readonly cannotMove: boolean;
  private resolve!: (result: unknown) => void;
  private reject!: (error: unknown) => void;

  constructor(
    readonly kind: Kind,
    public parcel?: Parcel,
    /** What is transferred with it. */
    public moved?: Moved,
    readonly timeout = Infinity,
  ) {
    this.cannotMove = kind === "teardown" || moved !== undefined;
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  /** A stream holds its thread for long, so it is not batched either. */
  get travelsAlone(): boolean {
    return this.kind === "stream" || this.cannotMove || this.isSuspect;
  }

  start(): void {
    this.onStart?.();
    this.onStart = undefined;
  }

  /** Only the first call counts, so the late reply to an abandoned job is dropped. */
  settle(ok: boolean, outcome: unknown): void {
    if (this.settled) return;
    this.settled = true;
    this.parcel = this.moved = undefined;
    this.start();
    this.watchlist?.remove(this);
    if (ok) this.resolve(outcome);
    else this.reject(outcome);
  }
}
