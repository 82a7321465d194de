import { nextTurn } from "../runtime/event-loop.js";
import { requestsAreIsolated } from "../runtime/host.js";
import { real } from "../testing/simulator/host/real.js";

const FEW = 64;

/**
 * Holds things until the event loop's next turn. A record that keeps nothing alive costs many times
 * what a channel operation does, and most operations are over within the turn in which they began.
 * So, as in a generational collector, only the survivors are given one.
 */
export class Nursery<T> {
  private young: T[] = [];
  private weedAt = FEW;
  /** When the first of the young came. Reading the clock for each would double its cost. */
  private since: number | undefined = undefined;

  constructor(
    private readonly isOver: (item: T) => boolean,
    private readonly mature: (item: T, since: number) => void,
  ) {}

  add(item: T): void {
    if (this.young.length >= this.weedAt) this.weed();
    this.young.push(item);
    if (this.since !== undefined) return;
    this.since = real.now();
    if (requestsAreIsolated) this.empty();
    else nextTurn(() => this.empty());
  }

  empty(): void {
    const { young, since } = this;
    this.young = [];
    this.weedAt = FEW;
    this.since = undefined;
    for (const item of young) if (!this.isOver(item)) this.mature(item, since!);
  }

  /** A turn can be long, so what is over does not stay until its end. */
  private weed(): void {
    this.young = this.young.filter((item) => !this.isOver(item));
    this.weedAt = 2 * this.young.length + FEW;
  }
}
