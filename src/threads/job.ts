import { onAbort } from "../runtime/abort.js";
import { claim, TAKEN_BACK } from "./protocol.js";

/** One call of `ThreadPool.run`, from when it is accepted until its promise is settled. */
export class Job {
  readonly promise: Promise<unknown>;
  settled = false;
  /** How often it was sent to a thread that died without starting anything. */
  falseStarts = 0;
  private claims: Int32Array | undefined = undefined;
  private index = 0;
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
      onAbort(signal, (reason) => {
        if (this.claims) claim(this.claims, this.index, TAKEN_BACK);
        this.settle(false, reason);
      });
  }

  /** Notes its place in a batch, from which an abort takes it back unless it has started. */
  join(claims: Int32Array, index: number): void {
    this.claims = claims;
    this.index = index;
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
