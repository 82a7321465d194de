import type { RecvChan } from "../../chan/index.js";
import { scheduler, type Subject } from "../../runtime/scheduler.js";
import { WaitQueue, wakeAll } from "../../runtime/wait-queue.js";
import { ready } from "../../runtime/wait.js";
import { parkUntil } from "../park-until.js";

/** What a job leaves in its slot if it has no result. */
export const NOTHING: unique symbol = Symbol("nothing");

/** One job's place in the order. */
export class Slot<R> {
  next: Slot<R> | undefined = undefined;
  finished = false;
  result: R | typeof NOTHING = NOTHING;
  turn: WaitQueue | undefined = undefined;
}

/**
 * Puts results back in job order. A worker enters the window, reserves a slot, takes a job, and
 * finishes the slot. The window is bounded, so a slow job holds the workers up instead of letting
 * later results pile up behind it.
 */
export class InOrder<R> {
  private readonly subject: Subject = { kind: "window" };
  private readonly outside = new WaitQueue(this.subject);
  private first: Slot<R> | undefined = undefined;
  private last: Slot<R> | undefined = undefined;

  /**
   * @param room How many jobs the window holds.
   * @param pass Gets each result in its turn. The result stays in the window until `leave`.
   */
  constructor(
    private room: number,
    private readonly pass: (result: R) => void,
  ) {}

  tryEnter(): boolean {
    scheduler?.touch(this.subject, "write");
    if (this.room === 0) return false;
    this.room--;
    return true;
  }

  /** Follows a `tryEnter` that failed. Gives false if `done` closes first. */
  enter(done: RecvChan<void>): Promise<boolean> {
    return parkUntil(done, "wait for room in", this.outside);
  }

  /** Frees one place. Without `wake`, only a worker that is already running finds it. */
  leave(wake = true): void {
    scheduler?.touch(this.subject, "write");
    this.room++;
    while (wake && this.outside.first && this.tryEnter()) this.outside.first.wake();
  }

  /**
   * Call this in the same step as the receive of the job. A channel serves its receivers in order
   * of arrival, so the slots are then in the order of the jobs, with no lock.
   */
  reserve(): Slot<R> {
    scheduler?.touch(this.subject, "write");
    const slot = new Slot<R>();
    if (this.first) this.last!.next = slot;
    else this.first = slot;
    return (this.last = slot);
  }

  /** Waits until every earlier slot has been passed on. Gives false if `done` closes first. */
  turn(slot: Slot<R>, done: RecvChan<void>): Promise<boolean> {
    scheduler?.touch(this.subject, "write");
    if (slot === this.first) return ready(true);
    return parkUntil(done, "wait for its turn in", (slot.turn = new WaitQueue(this.subject)));
  }

  /** Takes out the results that will now never have their turn. */
  abandon(): R[] {
    const results: R[] = [];
    for (; this.first; this.first = this.first.next) {
      if (this.first.result !== NOTHING) results.push(this.first.result);
    }
    return results;
  }

  finish(slot: Slot<R>, result: R | typeof NOTHING): void {
    scheduler?.touch(this.subject, "write");
    slot.finished = true;
    slot.result = result;
    for (let first; (first = this.first)?.finished;) {
      const { result, next } = first;
      this.first = next;
      // A worker that is idle still refers to its last slot, and so would to all the later ones.
      first.next = undefined;
      first.result = NOTHING;
      if (result === NOTHING) this.leave();
      else this.pass(result);
    }
    if (this.first?.turn) wakeAll(this.first.turn);
  }
}
