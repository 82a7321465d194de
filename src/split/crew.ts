import { scheduler, type Subject } from "../runtime/scheduler.js";

/** Starts workers as they are needed: while there may be more, one is always free for the next job. */
export class Crew {
  private readonly subject: Subject = { kind: "workers" };
  private hired = 0;
  private free = 0;

  /** @param start Starts one worker. The first has index 0. */
  constructor(
    private readonly most: number,
    private readonly start: (index: number) => void,
  ) {
    scheduler?.touch(this.subject, "new");
  }

  hire(): void {
    this.free++;
    this.start(this.hired++);
  }

  /** A worker has taken a job. */
  busy(): void {
    if (this.isComplete()) return;
    if (--this.free === 0) this.hire();
  }

  /** A worker is ready for another. */
  idle(): void {
    if (!this.isComplete()) this.free++;
  }

  private isComplete(): boolean {
    const isComplete = this.hired === this.most;
    scheduler?.touch(this.subject, isComplete ? "read" : "write");
    return isComplete;
  }
}
