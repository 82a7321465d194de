import { onAbort } from "../chan/abort.js";

/** One call of `ThreadPool.run`, from when it is accepted until its promise is settled. */
export class Job {
  readonly promise: Promise<unknown>;
  settled = false;
  /** How often it was sent to a thread that died without starting anything. */
  falseStarts = 0;
  /** While the job is in a batch: takes it back, unless the thread has started it. */
  takeBack: (() => void) | undefined = undefined;
  private resolve!: (result: unknown) => void;
  private reject!: (error: unknown) => void;
  private readonly unwatch: (() => void) | undefined;

  constructor(
    public input: unknown,
    signal: AbortSignal | undefined,
  ) {
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    this.unwatch =
      signal &&
      onAbort(signal, () => {
        this.takeBack?.();
        this.settle(false, signal.reason);
      });
  }

  /** Only the first call counts, so the late reply to an abandoned job is dropped. */
  settle(ok: boolean, outcome: unknown): void {
    if (this.settled) return;
    this.settled = true;
    this.input = undefined;
    this.unwatch?.();
    if (ok) this.resolve(outcome);
    else this.reject(outcome);
  }
}
