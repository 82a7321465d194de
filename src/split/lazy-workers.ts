import { scheduler, type Subject } from "../runtime/scheduler.js";

/** Starts workers as they are needed: while there may be more, one is always free for the next job. */
export class LazyWorkers {
  private readonly subject: Subject = { kind: "workers" };
  private started = 0;
  private free = 0;

  /** @param start Starts one worker. The first has index 0. */
  constructor(
    private readonly most: number,
    private readonly start: (index: number) => void,
  ) {
    scheduler?.touch(this.subject, "new");
  }

  add(): void {
    this.free++;
    this.start(this.started++);
  }

  /** A worker has taken a job. */
  busy(): void {
    if (this.isComplete()) return;
    if (--this.free === 0) this.add();
  }

  /** A worker is ready for another. */
  idle(): void {
    if (!this.isComplete()) this.free++;
  }

  private isComplete(): boolean {
    const isComplete = this.started === this.most;
    scheduler?.touch(this.subject, isComplete ? "read" : "write");
    return isComplete;
  }
}
