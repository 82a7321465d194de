import { now } from "../runtime/clock.js";
import { hostClock } from "../runtime/host-clock.js";
import { WHILE_QUEUED } from "../split/split-for/worker-funcs.js";
import { Cancellation, DeadlineExceededError } from "../sync/context/cancellation.js";
import { type Context, Ctx } from "../sync/context/context.js";

export interface Listener {
  /** The clock has started, or has stopped for the while. */
  ticking(isTicking: boolean): void;
  expired(): void;
}

/** A job's timeout, and its context. The clock stands still while the job waits for a thread. */
export class TimeLimit {
  readonly ctx: Ctx;
  private left: number;
  private waits = 0;
  private stopClock: (() => void) | undefined = undefined;
  private isOver = false;

  constructor(
    parent: Context,
    private readonly ms: number,
    private readonly listener: Listener,
  ) {
    const { cancellation, bindings: outer } = parent as Ctx;
    const binding = { key: WHILE_QUEUED, value: () => this.pause(), outer };
    this.ctx = new Ctx(new Cancellation(cancellation), undefined, binding);
    this.left = ms;
    this.startClock();
  }

  /** The job has ended. Returns whether that was in time: one that blocks the event loop keeps the alarm from ringing. */
  end(): boolean {
    const hasExpired = this.isOver;
    this.isOver = true;
    this.stopClock?.();
    this.ctx.cancellation.cancel();
    return !hasExpired && this.left > 0;
  }

  private startClock(): void {
    const due = hostClock.monotonic() + this.left;
    Object.assign(this.ctx, { deadline: now() + this.left });
    const cancel = hostClock.alarm(this.left, () => {
      this.isOver = true;
      this.ctx.cancellation.cancel(undefined, new DeadlineExceededError(this.ms));
      this.listener.expired();
    });
    this.stopClock = () => {
      cancel();
      this.left = due - hostClock.monotonic();
      this.stopClock = undefined;
    };
    this.listener.ticking(true);
  }

  /** Returns the function that ends the wait. The clock runs as soon as any wait has ended. */
  private pause(): () => void {
    if (this.waits++ === 0 && !this.isOver) {
      this.stopClock?.();
      this.listener.ticking(false);
    }
    return () => {
      if (!this.stopClock && !this.isOver) this.startClock();
      this.waits--;
    };
  }
}
