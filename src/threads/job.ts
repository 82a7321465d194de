import type { Batch } from "./batch.js";
import type { Moved, Parcel } from "./parcel.js";
import type { Kind } from "./protocol.js";
import type { Watchlist } from "./watchlist.js";

/** One call of the module's function, from when it is accepted until its promise is settled. */
export class Job {
  readonly promise: Promise<unknown>;
  settled = false;
  /** How often it was sent to a thread that died without starting anything. */
  falseStarts = 0;
  /** The batch that it last joined, and its place there. */
  batch: Batch | undefined = undefined;
  index = 0;
  /** The list of its signal, if it has one, and its neighbours there. */
  watchlist: Watchlist | undefined = undefined;
  prev: Job | undefined = undefined;
  next: Job | undefined = undefined;
  /** Takes each value that a stream yields. */
  onYield: ((value: unknown) => void) | undefined = undefined;
  private resolve!: (result: unknown) => void;
  private reject!: (error: unknown) => void;

  constructor(
    readonly kind: Kind,
    public parcel?: Parcel,
    /** What is transferred with it. */
    readonly moved?: Moved,
    readonly timeout = Infinity,
  ) {
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  /** A stream holds its thread, and what is transferred cannot be taken back, so neither is batched. */
  get travelsAlone(): boolean {
    return this.kind !== "run" || this.moved !== undefined;
  }

  /** Only the first call counts, so the late reply to an abandoned job is dropped. */
  settle(ok: boolean, outcome: unknown): void {
    if (this.settled) return;
    this.settled = true;
    this.parcel = undefined;
    this.watchlist?.remove(this);
    if (ok) this.resolve(outcome);
    else this.reject(outcome);
  }
}
