import { Ring } from "../runtime/ring.js";
import type { Goroutine } from "./recorder.js";
import type { TraceEvent } from "./trace.js";

/** An event, with the goroutine whose it is. */
export interface Deed {
  readonly goroutine: Goroutine;
  readonly event: TraceEvent;
}

/** Something taken and not yet given back: a lock, permits, a WaitGroup's count, a Once's one run. */
export interface Hold extends Deed {
  count: number;
  /** The goroutine that was started just after, and so most likely is to give it back. */
  readonly heir?: Goroutine;
}

export const holderOf = (hold: Hold): Goroutine => hold.heir ?? hold.goroutine;

/** What is known about one channel or lock. */
export class SubjectState {
  /** The steps that sent the values now in the channel. */
  readonly sends = new Ring<number | undefined>();
  /** Oldest first. */
  readonly holds = new Set<Hold>();
  /** Who last sent or waited to send, and who last received or waited to. */
  readonly partners: { send?: Deed; recv?: Deed } = {};
  closed: TraceEvent | undefined = undefined;
  /** A WaitGroup's counter. */
  count = 0;
  private readonly holdsBy = new Map<Goroutine, Hold[]>();

  /** @param isOutside It was made before the simulation began, or beside it. */
  constructor(
    readonly label: string,
    readonly kind: string,
    readonly isOutside: boolean,
  ) {}

  take(hold: Hold): Hold {
    const own = this.holdsBy.get(holderOf(hold)) ?? [];
    own.push(hold);
    this.holdsBy.set(holderOf(hold), own);
    this.holds.add(hold);
    return hold;
  }

  /** Any goroutine may give back what another took. Its own goes first, and then the oldest. */
  give(goroutine: Goroutine, count: number): void {
    while (count > 0 && this.holds.size > 0) {
      const hold = this.holdsBy.get(goroutine)?.at(-1) ?? this.holds.values().next().value!;
      const part = Math.min(count, hold.count);
      this.reduce(hold, part);
      count -= part;
    }
  }

  /** Passes one of `hold` on to a new goroutine. */
  bequeath(hold: Hold, heir: Goroutine): void {
    if (!this.holds.has(hold)) return;
    this.reduce(hold, 1);
    this.take({ goroutine: hold.goroutine, event: hold.event, count: 1, heir });
  }

  private reduce(hold: Hold, count: number): void {
    if ((hold.count -= count) > 0) return;
    this.holds.delete(hold);
    const own = this.holdsBy.get(holderOf(hold))!;
    own.splice(own.lastIndexOf(hold), 1);
    if (own.length === 0) this.holdsBy.delete(holderOf(hold));
  }
}
