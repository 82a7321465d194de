import type { Clock } from "../../runtime/clock.js";
import { ready } from "../../runtime/wait.js";

/** Midnight UTC on 1 January 2000, as in Go's synctest. */
const EPOCH = 946_684_800_000;

export interface Alarm {
  readonly id: number;
  readonly due: number;
  /** Undefined once cancelled. */
  ring: (() => void) | undefined;
}

const isBefore = (a: Alarm, b: Alarm) => a.due < b.due || (a.due === b.due && a.id < b.id);

/** Time that moves only when told to, and then straight to the next alarm. */
export class VirtualClock implements Clock {
  private elapsed = 0;
  private lastId = 0;
  /** A binary heap, soonest first. A cancelled alarm stays until it reaches the top. */
  private readonly heap: Alarm[] = [];

  now(): number {
    return EPOCH + this.elapsed;
  }

  monotonic(): number {
    return this.elapsed;
  }

  isBlind(): boolean {
    return false;
  }

  /** A simulation may switch at any operation. */
  giveWay(): Promise<void> {
    return ready();
  }

  alarm(ms: number, ring: () => void): () => void {
    const alarm: Alarm = { id: ++this.lastId, due: this.elapsed + Math.max(ms, 0), ring };
    if (ms !== Infinity) this.push(alarm);
    return () => (alarm.ring = undefined);
  }

  /** Moves to the next alarm. Returns false if there is none. */
  advance(): boolean {
    const next = this.soonest();
    if (next) this.elapsed = next.due;
    return next !== undefined;
  }

  /** Takes one alarm whose time has come. */
  takeDue(): Alarm | undefined {
    const next = this.soonest();
    return next && next.due <= this.elapsed ? this.pop() : undefined;
  }

  private soonest(): Alarm | undefined {
    while (this.heap[0] && !this.heap[0].ring) this.pop();
    return this.heap[0];
  }

  private push(alarm: Alarm): void {
    const { heap } = this;
    let at = heap.length;
    for (let parent; at > 0 && isBefore(alarm, heap[(parent = (at - 1) >> 1)]!); at = parent) {
      heap[at] = heap[parent]!;
    }
    heap[at] = alarm;
  }

  private pop(): Alarm {
    const { heap } = this;
    const top = heap[0]!;
    const last = heap.pop()!;
    let at = 0;
    for (let child; (child = 2 * at + 1) < heap.length; at = child) {
      if (child + 1 < heap.length && isBefore(heap[child + 1]!, heap[child]!)) child++;
      if (!isBefore(heap[child]!, last)) break;
      heap[at] = heap[child]!;
    }
    if (heap.length > 0) heap[at] = last;
    return top;
  }
}
